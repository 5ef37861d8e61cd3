#include "engine/src/guide/probing/prober.h"

#include <algorithm>
#include <utility>

namespace kith::guide {
namespace {

constexpr uint64_t kStepsOfGlance = 100;
constexpr uint64_t kStepsOfProbe = 50'000;
/// Past this many whole probes' steps, of the default size or more, nothing is decided.
constexpr uint64_t kProbesInAll = 4;

/// A query's budget leaves out its walk, which for loose limits is most of a probe.
uint64_t steps_of_walk(const Stats& stats) { return (stats.candidates + stats.page_accesses) / 4; }

}  // namespace

Prober::Prober(const Database& database, const Query& query, const QueryOptions& options)
    : database_(database),
      state_(DatabaseAccess::state(database)),
      options_{.stop = options.stop,
               .threads = options.threads,
               .reveal_keywords = options.reveal_keywords},
      deadline_(query.timeout),
      most_steps_(query.max_steps.value_or(kStepsOfProbe)),
      allowance_(most_steps_) {
  if (options.experiment.is_as_published()) options_.experiment.as_published();
  inspect(query, [](Reader&, const Criteria&, Budget&) {});
}

Prober::Prober(const Database& database, const Query& limits, const GroupOptions& options)
    : database_(database),
      state_(DatabaseAccess::state(database)),
      groups_({.min_size = options.min_size,
               .threads = options.threads,
               .stop = options.stop,
               .details = 0,
               .since = options.since}),
      deadline_(limits.timeout),
      most_steps_(limits.max_steps.value_or(kStepsOfProbe)),
      allowance_(most_steps_) {}

Answer Prober::run(Query query, uint64_t steps) const {
  query.alternatives.reset();
  query.max_steps = std::min(steps, most_steps_);
  query.timeout = deadline_.remaining();
  return database_.query(query, options_);
}

Probe Prober::judge(const Query& query, uint64_t size, uint64_t steps) {
  if (spent_ / kProbesInAll > std::max(most_steps_, kStepsOfProbe)) return {};
  if ((groups_ ? groups_->stop : options_.stop).stop_requested()) return {};
  if (deadline_.has_passed()) return {};
  if (groups_) return judge_groups(query, size, steps);
  Answer answer = run(query, steps);
  spent_ += answer.stats.steps + steps_of_walk(answer.stats);
  const Finding finding = answer.members.size() >= size ? Finding::Yes
                          : answer.upper_bound < size   ? Finding::No
                                                        : Finding::Unknown;
  return {finding, {query, std::move(answer)}};
}

Probe Prober::judge_groups(const Query& limits, uint64_t count, uint64_t steps) {
  constexpr uint64_t kUsersPerStep = 50;
  Query bounded = limits;
  // Any one group shows that there are some. How many there are depends on which are taken first.
  bounded.max_steps = count > 1 ? allowance_ : std::min(steps, most_steps_);
  bounded.timeout = deadline_.remaining();
  GroupOptions options = groups_.value();
  options.max_groups = count;
  Groups found = find_groups(database_, bounded, options);
  spent_ += found.steps + manifest().social.users / kUsersPerStep;
  Probe probe{found.groups.size() >= count ? Finding::Yes
              : found.stopped_by.empty()   ? Finding::No
                                           : Finding::Unknown,
              {limits, {.stopped_by = count > 1 ? "" : found.stopped_by}, found.groups.size()}};
  if (!found.groups.empty()) {
    Answer& first = probe.trial.answer;
    first.members = std::move(found.groups.front().members);
    first.upper_bound = found.groups.front().upper_bound;
    first.proven = found.groups.front().proven;
  }
  return probe;
}

Probe Prober::glance(const Query& query, uint64_t size) {
  // Looser limits can merge groups, so the loosest say nothing of how many others give.
  if (groups_ && size > 1) return {};
  return judge(query, size, kStepsOfGlance);
}

Probe Prober::probe(const Query& query, uint64_t size) {
  for (uint64_t steps = kStepsOfGlance;;) {
    Probe probe = judge(query, size, steps);
    if (probe.finding != Finding::Unknown) return probe;
    const bool ran_out = probe.trial.answer.stopped_by == "max_steps";
    if (!ran_out || steps >= allowance_) {
      if (ran_out) allowance_ /= 2;
      ++doubts_;
      return probe;
    }
    steps = std::max(steps, steps_of_walk(probe.trial.answer.stats));
    steps = steps > allowance_ / 8 ? allowance_ : 8 * steps;
  }
}

Trial Prober::complete(Trial trial) const {
  if (trial.answer.proven || groups_) return trial;
  Answer answer = run(trial.query, most_steps_);
  if (answer.members.size() >= trial.answer.members.size()) trial.answer = std::move(answer);
  return trial;
}

}  // namespace kith::guide
