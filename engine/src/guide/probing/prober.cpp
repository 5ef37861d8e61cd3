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

Answer Prober::run(Query query, uint64_t steps) const {
  query.max_steps = std::min(steps, most_steps_);
  query.timeout = deadline_.remaining();
  return database_.query(query, options_);
}

Probe Prober::judge(const Query& query, uint64_t size, uint64_t steps) {
  if (spent_ / kProbesInAll > std::max(most_steps_, kStepsOfProbe)) return {};
  Answer answer = run(query, steps);
  spent_ += answer.stats.steps + steps_of_walk(answer.stats);
  const Finding finding = answer.members.size() >= size ? Finding::Yes
                          : answer.upper_bound < size   ? Finding::No
                                                        : Finding::Unknown;
  return {finding, {query, std::move(answer)}};
}

Probe Prober::glance(const Query& query, uint64_t size) {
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
  if (trial.answer.proven) return trial;
  Answer answer = run(trial.query, most_steps_);
  if (answer.members.size() >= trial.answer.members.size()) trial.answer = std::move(answer);
  return trial;
}

}  // namespace kith::guide
