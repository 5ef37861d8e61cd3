#include "engine/src/guide/prober.h"

#include <algorithm>
#include <utility>

namespace kith::guide {
namespace {

constexpr uint64_t kStepsOfGlance = 100;
constexpr uint64_t kStepsOfProbe = 50'000;

}  // namespace

Prober::Prober(const Database& database, const Query& query, const QueryOptions& options)
    : database_(database),
      state_(DatabaseAccess::state(database)),
      options_{.as_published = options.as_published, .stop = options.stop},
      deadline_(query.timeout),
      most_steps_(query.max_steps.value_or(kStepsOfProbe)),
      allowance_(most_steps_) {
  inspect(query, [](Reader&, const Criteria&, Budget&) {});
}

Answer Prober::run(Query query, uint64_t steps) const {
  query.max_steps = std::min(steps, most_steps_);
  query.timeout = deadline_.remaining();
  return database_.query(query, options_);
}

Probe Prober::judge(const Query& query, uint64_t size, uint64_t steps) const {
  Answer answer = run(query, steps);
  const Finding finding = answer.members.size() >= size ? Finding::Yes
                          : answer.upper_bound < size   ? Finding::No
                                                        : Finding::Unknown;
  return {finding, {query, std::move(answer)}};
}

Probe Prober::glance(const Query& query, uint64_t size) const {
  return judge(query, size, kStepsOfGlance);
}

Probe Prober::probe(const Query& query, uint64_t size) {
  for (uint64_t steps = kStepsOfGlance;; steps = steps > allowance_ / 8 ? allowance_ : 8 * steps) {
    Probe probe = judge(query, size, steps);
    if (probe.finding != Finding::Unknown || probe.trial.answer.stopped_by != "max_steps") {
      return probe;
    }
    if (steps >= allowance_) {
      allowance_ /= 2;
      return probe;
    }
  }
}

Trial Prober::complete(Trial trial) const {
  if (trial.answer.proven) return trial;
  Answer answer = run(trial.query, most_steps_);
  if (answer.members.size() >= trial.answer.members.size()) trial.answer = std::move(answer);
  return trial;
}

}  // namespace kith::guide
