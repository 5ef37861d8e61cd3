#include "tools/cli/answer_printer.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "kith/guide_formats.h"
#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/formats/command_formats.h"
#include "tools/options/arguments.h"

namespace kith::cli {
namespace {

constexpr size_t kMostWarnings = 20;
constexpr std::chrono::milliseconds kLongestUnflushed{100};

bool holds_many(Format format) {
  return format == Format::Text || format == Format::Json || format == Format::Csv;
}

/// Thrown through query_batch() to end it early.
struct BatchCutShort {};

bool was_cancelled(const Outcome& outcome) {
  const auto* answer = std::get_if<Answer>(&outcome);
  return answer != nullptr ? answer->stopped_by == "cancelled"
                           : std::get<Error>(outcome).kind() == ErrorKind::Cancelled;
}

/// So that a query shows the same cost in every format. It uses up the explanation.
void leave_out_cost_of_details(Answer& answer) {
  Stats& stats = answer.stats;
  const Cost details = std::exchange(answer.explanation, {}).value().phases.back().cost;
  stats.micros -= std::min(stats.micros, details.micros);
  stats.read_micros -= std::min(stats.read_micros, details.read_micros);
  stats.unused_reads -= std::min(stats.unused_reads, details.unused_reads);
  stats.page_accesses -= details.page_accesses;
  stats.page_reads -= details.page_reads;
  stats.catalog_lookups -= details.catalog_lookups;
  stats.catalog_reads -= std::min(stats.catalog_reads, details.catalog_reads);
  for (PageCost& pages : stats.pages) {
    const auto part = std::ranges::find(details.pages, pages.kind, &PageCost::kind);
    if (part == details.pages.end()) continue;
    pages.accesses -= part->accesses;
    pages.reads -= part->reads;
  }
  std::erase_if(stats.pages,
                [](const PageCost& pages) { return pages.accesses == 0 && pages.reads == 0; });
}

}  // namespace

AnswerPrinter::AnswerPrinter(Database database, Settings settings)
    : database_(std::move(database)), settings_(std::move(settings)) {
  if (settings_.trace != nullptr) settings_.trace->listen_to(settings_.options);
  settings_.options.threads = settings_.threads;
  settings_.style.matrices = settings_.options.details;
  settings_.style.brief = prints_to_terminal();
  if (settings_.style.format != Format::Json) {
    unasked_details_ =
        !settings_.options.details && !settings_.options.explain && settings_.options.meet == 0;
    settings_.options.details = true;
    settings_.options.explain = settings_.options.explain || unasked_details_;
  }
  const Info info = database_.info();
  on_globe_ = info.on_globe;
  cost_ = info.cost;
  if (settings_.style.metadata && info.attributes.empty()) {
    tell("warning: --metadata has nothing to show: `kith load --users FILE` stores some");
  }
  if (settings_.style.format == Format::GeoJson && !on_globe_) {
    tell("warning: the data is planar, so the GeoJSON holds x and y, not longitude and latitude");
  }
}

void AnswerPrinter::answer(const Query& query) {
  if (settings_.trace != nullptr && settings_.options.cold) settings_.trace->note_clear();
  if (settings_.trace != nullptr) settings_.trace->name_queries({&query, 1}, {1});
  const Answer answer = database_.query(query, settings_.options);
  print_answer(query, answer);
  if (!answer.members.empty() || settings_.suggest || !settings_.why_not.empty()) return;
  if (settings_.style.format == Format::Text) {
    print("Add --suggest to see the smallest changes that give a community.\n");
  } else if (settings_.style.format != Format::Json) {
    // These formats go to a file, where nobody would notice at once.
    tell("warning: the answer is empty: " + answer.reason);
  }
}

void AnswerPrinter::answer_all(std::vector<Request> requests) {
  if (!holds_many(settings_.style.format) && printed_ + requests.size() > 1) {
    bad_usage("this --format draws a single answer; for a batch, use text, json or csv");
  }
  try {
    if (settings_.trace != nullptr && settings_.options.cold) {
      for (Request& request : requests) {
        settings_.trace->note_clear();
        run_batch({&request, 1});
      }
    } else {
      run_batch(requests);
    }
  } catch (const BatchCutShort&) {
    stopped_ = true;
  }
  stopped_ = stopped_ || settings_.options.stop.stop_requested();
  flush_output();
}

void AnswerPrinter::answer_everyone(const Query& query) {
  if (!holds_many(settings_.style.format)) {
    bad_usage("this --format draws a single answer; for --all-users, use text, json or csv");
  }
  const auto users = static_cast<double>(database_.info().users);
  const auto deliver = [&](const Trial& trial) {
    const auto flushed_before = flushed_at_;
    print_answer(trial.query, trial.answer);
    const double done = static_cast<double>(printed_) / users;
    if (flushed_at_ != flushed_before) show_progress("users", done);
  };
  query_all(database_, query, deliver, settings_.options, settings_.threads);
}

void AnswerPrinter::run_batch(std::span<Request> requests) {
  std::vector<Query> queries;
  queries.reserve(requests.size());
  std::vector<uint64_t> numbers;
  for (Request& request : requests) {
    if (request.error) continue;
    if (!warned_of_unit_ && request.query.max_distance > 0) {
      warned_of_unit_ = warn_of_unit("max_distance", request.written_distance, on_globe_, cost_);
    }
    queries.push_back(std::move(request.query));
    numbers.push_back(printed_ + 1 + static_cast<uint64_t>(&request - requests.data()));
  }
  if (settings_.trace != nullptr) settings_.trace->name_queries(queries, std::move(numbers));
  auto next = requests.begin();
  const auto print_unreadable = [&] {
    for (; next != requests.end() && next->error; ++next) print_error(*next->error, next->id);
  };
  const auto deliver = [&](size_t index, Outcome outcome) {
    const bool cancelled = was_cancelled(outcome);
    if (auto* answer = std::get_if<Answer>(&outcome)) {
      print_answer(queries[index], std::move(*answer), next->id, next->reveal);
    } else {
      print_error(std::get<Error>(outcome), next->id);
    }
    if (cancelled) throw BatchCutShort{};
    ++next;
    print_unreadable();
  };
  print_unreadable();
  database_.query_batch(queries, deliver, settings_.options, settings_.threads);
}

void AnswerPrinter::print_answer(const Query& query, Answer answer, std::string id, Reveal reveal) {
  if (unasked_details_) leave_out_cost_of_details(answer);
  for (const std::string& warning : answer.warnings) {
    if (warned_.size() < kMostWarnings && warned_.insert(warning).second) {
      tell("warning: " + warning);
    }
  }
  AnswerStyle style = settings_.style;
  style.id = std::move(id);
  style.reveal = style.reveal | reveal;
  if (settings_.log != nullptr) {
    settings_.log->write(format_log_entry(database_.in_own_units(query), answer));
  }
  print_entry(with_advice(query, answer, style));
  settings_.style.header = false;
}

std::string AnswerPrinter::with_advice(const Query& query, const Answer& answer,
                                       const AnswerStyle& style) const {
  const bool suggests = settings_.suggest && answer.members.empty();
  if (!suggests && settings_.why_not.empty()) return format_answer(database_, query, answer, style);
  QueryOptions options = settings_.options;
  options.reveal_keywords = style.reveal.keywords;
  // All the advice on one query shares one timeout. Each piece gets an equal part of what is left.
  const auto start = std::chrono::steady_clock::now();
  size_t pieces = settings_.why_not.size() + (suggests ? 1 : 0);
  const auto next_piece = [&] {
    Query part = query;
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
    if (query.timeout)
      part.timeout = std::max(*query.timeout - spent.count(), 1e-9) / static_cast<double>(pieces--);
    return part;
  };
  std::optional<Changes> changes;
  if (suggests) changes = smallest_changes(database_, next_piece(), options);
  std::vector<Absence> absences;
  for (const std::string& user : settings_.why_not) {
    absences.push_back(why_not(database_, next_piece(), answer, user, options));
  }
  return format_advised_answer(database_, query, answer, changes, absences, style);
}

void AnswerPrinter::print_error(const Error& error, const std::string& id) {
  if (failed_++ == 0) first_failure_ = fmt::format("query {}: {}", printed_ + 1, error.what());
  // Only text and JSON have a place for an error.
  const Format format = settings_.style.format;
  const bool in_place = format == Format::Text || format == Format::Json;
  if (!in_place && failed_ > 1) tell(fmt::format("query {}: {}", printed_ + 1, error.what()));
  print_entry(in_place ? format_error(error, format, id) : "");
}

void AnswerPrinter::print_entry(const std::string& entry) {
  if (printed_++ > 0 && settings_.style.format == Format::Text) print("\n");
  print(entry);
  const auto now = std::chrono::steady_clock::now();
  if (now - flushed_at_ < kLongestUnflushed) return;
  flush_output();
  flushed_at_ = now;
}

int AnswerPrinter::finish() const {
  if (failed_ == 0) return 0;
  tell(fmt::format("{} of {} queries failed; the first was {}", failed_, printed_, first_failure_));
  return 1;
}

}  // namespace kith::cli
