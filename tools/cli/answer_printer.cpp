#include "tools/cli/answer_printer.h"

#include <fmt/format.h>

#include <utility>

#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/formats/command_formats.h"

namespace kith::cli {
namespace {

constexpr size_t kMostWarnings = 20;
constexpr std::chrono::milliseconds kLongestUnflushed{100};

/// Thrown through a batch to end it early.
struct BatchCutShort {};

}  // namespace

AnswerPrinter::AnswerPrinter(Database database, Info info, service::QueryRequest request,
                             service::Call call, TraceWriter* trace, OutputFile* log)
    : database_(std::move(database)),
      info_(std::move(info)),
      request_(std::move(request)),
      call_(std::move(call)),
      trace_(trace),
      log_(log) {
  if (request_.style.metadata && info_.attributes.empty()) {
    tell("warning: --metadata has nothing to show: `kith load --users FILE` stores some");
  }
  if (request_.style.format == Format::GeoJson && !info_.on_globe) {
    tell("warning: the data is planar, so the GeoJSON holds x and y, not longitude and latitude");
  }
}

void AnswerPrinter::answer(const Query& query) {
  start_trace(1);
  service::AnswerReply reply = answer_one(database_, request_, {.query = query}, call_);
  print_answer(reply);
  if (!reply.answer.members.empty() || request_.suggest || !request_.why_not.empty()) return;
  if (request_.style.format == Format::Text) {
    print("Add --suggest to see the smallest changes that give a community.\n");
  } else if (request_.style.format != Format::Json) {
    // These formats go to a file, where nobody would notice at once.
    tell("warning: the answer is empty: " + reply.answer.reason);
  }
}

void AnswerPrinter::answer_all(std::vector<Request> lines) {
  if (printed_ + lines.size() > 1) require_many("a batch");
  const auto deliver = [&](service::BatchReply outcome) {
    if (auto* reply = std::get_if<service::AnswerReply>(&outcome)) {
      print_answer(*reply);
      if (reply->answer.stopped_by == "cancelled") throw BatchCutShort{};
    } else {
      print_refusal(std::get<service::Refusal>(outcome));
      if (stopped()) throw BatchCutShort{};
    }
  };
  // A trace notes where each cold query empties the pool, so these go one by one.
  const size_t together = trace_ != nullptr && request_.options.cold ? 1 : lines.size();
  try {
    for (size_t first = 0; first < lines.size(); first += together) {
      start_trace(printed_ + 1);
      answer_batch(database_, request_, std::span(lines).subspan(first, together), call_, deliver);
    }
  } catch (const BatchCutShort&) {
    show_progress("");
  }
  flush_output();
}

void AnswerPrinter::answer_everyone() {
  require_many("--all-users");
  const auto deliver = [&](service::AnswerReply reply) {
    const auto flushed_before = flushed_at_;
    print_answer(reply);
    const double done = static_cast<double>(printed_) / static_cast<double>(info_.users);
    if (flushed_at_ != flushed_before) show_progress("users", done);
  };
  for (const auto next = service::answer_everyone(database_, request_, call_); next(deliver);) {
  }
}

void AnswerPrinter::require_many(std::string_view what) const {
  const Format format = request_.style.format;
  if (format == Format::Text || format == Format::Json || format == Format::Csv) return;
  formats::bad_usage(
      fmt::format("this --format draws a single answer; for {}, use text, json or csv", what));
}

void AnswerPrinter::start_trace(uint64_t first_number) {
  if (trace_ == nullptr) return;
  if (request_.options.cold) trace_->note_clear();
  request_.on_phase = [first_number](std::optional<size_t> position, std::string_view phase) {
    TraceWriter::enter(position && !phase.empty() ? std::to_string(first_number + *position) : "",
                       phase);
  };
}

void AnswerPrinter::print_answer(service::AnswerReply& reply) {
  const Query& query = reply.query;
  if (query.max_distance) {
    warn_of_unit("max_distance", {*query.max_distance, query.max_distance_measure}, info_.on_globe,
                 info_.cost);
  }
  for (const std::string& warning : reply.answer.warnings) {
    if (warned_.size() < kMostWarnings && warned_.insert(warning).second) warn({warning});
  }
  if (log_ != nullptr) log_->write(format_log_entry(database_.in_own_units(query), reply.answer));
  reply.style.header = printed_ == failed_;
  print_entry(reply.format());
}

void AnswerPrinter::print_refusal(const service::Refusal& refusal) {
  const std::string message = fmt::format("query {}: {}", printed_ + 1, refusal.error.what());
  if (failed_++ == 0) first_failure_ = message;
  // Only text and JSON have a place for an error.
  const Format format = request_.style.format;
  const bool in_place = format == Format::Text || format == Format::Json;
  if (!in_place && failed_ > 1) tell(message);
  print_entry(in_place ? format_error(refusal.error, format, refusal.id) : "");
}

void AnswerPrinter::print_entry(const std::string& entry) {
  if (printed_++ > 0 && request_.style.format == Format::Text) print("\n");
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
