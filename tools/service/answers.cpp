#include "tools/service/answers.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "tools/formats/command_formats.h"

namespace kith::service {
namespace {

void declare_experiment(Options& options, Experiment& experiment) {
  const auto disable = [&experiment](const JsonValue& names) {
    for (const JsonValue& name : formats::items_of(names)) experiment.disable(name.text);
  };
  options
      .custom("disable", "NAME,NAME", disable,
              "Switch off pruning rules: user- or node-, then keyword, truss, hops, distance or "
              "influence. Or techniques: pair-table, truss-numbers, hierarchy or checkin-bounds")
      .is_list = true;
  const auto publish = [&experiment](const JsonValue& value) {
    bool is_on = false;
    formats::read(value, is_on);
    if (is_on) experiment.as_published();
  };
  options.custom("as_published", "", publish,
                 "Use only the paper's own rules, and add listed topics up as it does");
  const auto refine = [&experiment](const JsonValue& value) {
    if (formats::read_choice(value, {"exact", "paper"}) == 1) experiment.use_paper_refinement();
  };
  options.custom("refinement", "exact|paper", refine,
                 "A largest community (default), or the set that the paper's refinement leaves, "
                 "which need not be one");
}

bool needs_details(const AnswerStyle& style) {
  return style.matrices || style.format != Format::Json;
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

void spell_warnings(Answer& answer, Spelling spelling) {
  formats::spell(answer.warnings, spelling);
  for (Answer& other : answer.alternatives) spell_warnings(other, spelling);
}

/// The lines of a batch share one header, so whether CSV has the columns for choices goes by the
/// options alone.
void refuse_lines_beyond_the_header(const AnswerStyle& style, std::span<Request> lines) {
  if (style.format != Format::Csv || style.choices) return;
  for (Request& line : lines) {
    if (line.error || !has_choices(line.query)) continue;
    line.error.emplace(ErrorKind::InvalidArgument,
                       "this line needs the columns for choices: give the whole batch "
                       "`alternatives=0`, or use `format=json`");
  }
}

/// The options of later work on an answer.
QueryOptions later_options(const AnswerReply& reply, const Call& call) {
  QueryOptions options = reply.options;
  options.stop = call.stop;
  options.reveal_keywords = reply.style.reveal.keywords;
  return options;
}

/// Runs the queries of one request, and makes replies of their answers.
class Replier {
 public:
  Replier(const Database& database, const QueryRequest& request, const Call& call)
      : options(request.options), database_(database), request_(request), call_(call) {
    const AnswerStyle& style = request.style;
    check_advice(request);
    options.stop = call.stop;
    options.details = needs_details(style);
    details_are_unasked_ =
        options.details && !style.matrices && !options.explain && options.meet == 0;
    options.explain = options.explain || details_are_unasked_;
  }

  AnswerReply reply(Query query, Answer answer, std::string id = {}, Reveal reveal = {}) const {
    if (details_are_unasked_) leave_out_cost_of_details(answer);
    spell_warnings(answer, call_.spelling);
    AnswerReply reply{database_, std::move(query), request_.options, request_.style,
                      std::move(answer)};
    reply.style.id = std::move(id);
    reply.style.reveal = reply.style.reveal | reveal;
    add_advice(reply);
    return reply;
  }

  QueryOptions options;

 private:
  /// All the advice on one query shares one timeout. Each piece gets an equal part of what is left.
  void add_advice(AnswerReply& reply) const {
    const bool suggests = request_.suggest && reply.answer.members.empty();
    size_t pieces = request_.why_not.size() + (suggests ? 1 : 0);
    if (pieces == 0) return;
    const std::optional<double> timeout = reply.query.timeout;
    const auto start = std::chrono::steady_clock::now();
    const auto next_piece = [&]() -> const AnswerReply& {
      const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start;
      if (timeout) {
        reply.query.timeout =
            std::max(*timeout - spent.count(), 1e-9) / static_cast<double>(pieces--);
      }
      return reply;
    };
    if (suggests) reply.changes = next_piece().smallest_changes(call_);
    for (const std::string& user : request_.why_not) {
      reply.absences.push_back(call_.stop.stop_requested()
                                   ? Absence{user, "undecided", {}, {}, {}, {.gave_up = true}}
                                   : next_piece().why_not(user, call_));
    }
    reply.query.timeout = timeout;
  }

  const Database& database_;
  const QueryRequest& request_;
  const Call& call_;
  /// Whether details are made only because the format shows them.
  bool details_are_unasked_ = false;
};

}  // namespace

void declare(Options& options, QueryRequest& request) {
  declare_fields(options, request.query);
  declare(options, request.style);
  declare_meet(options, request.options.meet, request.options.meet_categories);
  options.flag("explain", request.options.explain,
               "Add what each rule dropped, and the time and pages of each phase");
  options.heading("Advice");
  options.flag("suggest", request.suggest,
               "For an empty answer, add the smallest change to each limit that gives one");
  options.add("why_not", "ID,ID", request.why_not,
              "Add what keeps these users out, or the largest community that holds them");
  options.heading("Cost");
  options.custom(
      "method", "NAME",
      [&request](const JsonValue& name) { request.options.method = parse_method(name.text); },
      "The filter: auto (default), walk, index, greedy, sindex or rindex");
  options.threads(request.options.threads,
                  "How many threads work, or 0 for one for each core. That is the default, but a "
                  "program's single query takes 1");
  options.flag("cold", request.options.cold,
               "Empty every cache before each query, so that its reads are its whole I/O cost");
  declare_experiment(options, request.options.experiment);
}

void check_advice(const QueryRequest& request) {
  if (!request.suggest && request.why_not.empty()) return;
  const auto require = [](bool holds, const char* rule) {
    if (!holds) bad_usage(std::string("`suggest` and `why_not` ") + rule);
  };
  const Format format = request.style.format;
  require(format == Format::Text || format == Format::Json, "need `format=text` or json");
  require(!request.style.blur, "give exact figures, so they do not go with `blur`");
  require(request.options.experiment.is_exact(),
          "speak of communities, so they need `refinement=exact`");
}

std::string AnswerReply::format() const {
  return format_advised_answer(database, query, answer, changes, absences, style);
}

AnswerReply AnswerReply::restyled(const AnswerStyle& wanted, const Call& call) const {
  AnswerReply reply = *this;
  reply.style = wanted;
  if (!needs_details(wanted) || answer.details) return reply;
  describe_answer(database, query, later_options(*this, call), reply.answer);
  call.check_stop();
  spell_warnings(reply.answer, call.spelling);
  return reply;
}

AnswerReply AnswerReply::alternative(size_t index) const {
  AnswerReply reply{database, query, options, style, answer.alternatives.at(index)};
  reply.query.alternatives.reset();
  const std::vector<std::string>& own = reply.answer.members;
  for (size_t earlier = 0; earlier <= index; ++earlier) {
    for (const std::string& id :
         (earlier == 0 ? answer : answer.alternatives[earlier - 1]).members) {
      // All but the first member are in order of id.
      if (id != own.front() && !std::binary_search(own.begin() + 1, own.end(), id)) {
        reply.query.without.push_back(id);
      }
    }
  }
  return reply;
}

Loosenings AnswerReply::smallest_changes(const Call& call) const {
  return kith::smallest_changes(database, query, later_options(*this, call));
}

Absence AnswerReply::why_not(std::string_view user, const Call& call) const {
  return kith::why_not(database, query, answer, user, later_options(*this, call));
}

void answer_batch(const Database& database, const QueryRequest& request, std::span<Request> lines,
                  const Call& call, const std::function<void(BatchReply)>& deliver) {
  refuse_lines_beyond_the_header(request.style, lines);
  Replier replier(database, request, call);
  std::vector<Query> queries;
  std::vector<size_t> positions;
  for (size_t i = 0; i < lines.size(); ++i) {
    if (lines[i].error) continue;
    queries.push_back(std::move(lines[i].query));
    positions.push_back(i);
  }
  if (request.on_phase) {
    replier.options.on_phase = [&](const Query* query, std::string_view phase) {
      std::optional<size_t> position;
      if (query != nullptr) position = positions[static_cast<size_t>(query - queries.data())];
      request.on_phase(position, phase);
    };
  }
  auto next = lines.begin();
  const auto refuse = [&](const Error& error) {
    deliver(Refusal{formats::spelt(error, call.spelling), next->id});
  };
  const auto refuse_unreadable = [&] {
    for (; next != lines.end() && next->error; ++next) refuse(*next->error);
  };
  const auto hand_over = [&](size_t index, Outcome outcome) {
    if (auto* answer = std::get_if<Answer>(&outcome)) {
      deliver(replier.reply(queries[index], std::move(*answer), next->id, next->reveal));
    } else {
      refuse(std::get<Error>(outcome));
    }
    ++next;
    refuse_unreadable();
  };
  refuse_unreadable();
  database.query_batch(queries, hand_over, replier.options, request.options.threads);
}

AnswerReply answer_one(const Database& database, const QueryRequest& request, Request line,
                       const Call& call) {
  if (line.error) throw Error(*line.error);
  Replier replier(database, request, call);
  if (request.on_phase) {
    replier.options.on_phase = [&](const Query*, std::string_view phase) {
      request.on_phase(0, phase);
    };
  }
  Answer answer = database.query(line.query, replier.options);
  return replier.reply(std::move(line.query), std::move(answer), std::move(line.id), line.reveal);
}

NextReplies answer_everyone(const Database& database, const QueryRequest& request,
                            const Call& call) {
  const Query limits = request.query.on(&database);
  if (!limits.user.empty()) bad_usage("this asks for every user, so it takes no `user`");
  const QueryOptions options = Replier(database, request, call).options;
  return [=, next = query_all_in_blocks(database, limits, options, options.threads)](
             const auto& deliver) {
    const Replier replier(database, request, call);
    return next([&](Trial trial) {
      deliver(replier.reply(std::move(trial.query), std::move(trial.answer)));
    });
  };
}

}  // namespace kith::service
