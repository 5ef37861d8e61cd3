#include "query/src/refine/sparse/conflict_scan.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <random>

#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/sparse/distance_landmarks.h"
#include "query/src/refine/sparse/hop_scan.h"
#include "query/src/refine/sparse/influence_scan.h"

namespace kith {

ConflictScan::ConflictScan(const Candidates& candidates, ScanLimits limits)
    : candidates_(candidates),
      landmarks_(limits.distances),
      by_degree_(candidates.size()),
      conflicts_(candidates.size()) {
  const TieGraph& graph = candidates.graph();
  const Criteria& criteria = candidates.criteria();
  Budget& budget = candidates.context().budget;
  budget.spend(80 * graph.size());
  std::iota(by_degree_.begin(), by_degree_.end(), Vertex{0});
  std::ranges::stable_sort(by_degree_, std::greater(),
                           [&](Vertex user) { return graph.arcs[user].size(); });
  if (!candidates.are_within_hops()) {
    hops_ = std::make_unique<HopScan>(graph, by_degree_, criteria.max_hops, budget);
  }
  if (limits.influence) {
    influence_ = std::make_unique<InfluenceScan>(graph, by_degree_, criteria.min_influence, budget);
  }
}

ConflictScan::~ConflictScan() = default;

std::span<const ConflictScan::Lanes> ConflictScan::run(std::span<const Vertex> sources, Care care) {
  const bool allows_vectors = candidates_.reducer().allows_vectors();
  if (hops_) {
    run_kernel(allows_vectors, [&] { hops_->find(sources, conflicts_); });
  } else {
    std::ranges::fill(conflicts_, Lanes{});
    candidates_.context().budget.spend(3 * conflicts_.size());
  }
  if (landmarks_ != nullptr) landmarks_->mark(candidates_, sources, care, conflicts_);
  if (influence_ &&
      run_kernel(allows_vectors, [&] { return influence_->mark(sources, care, conflicts_); })) {
    candidates_.context().empty_reason.note(Obstacle::Influence);
  }
  return conflicts_;
}

ConflictScan::Sample ConflictScan::sample() {
  Sample sample;
  const std::span<const UserId> required = candidates_.required();
  for (const UserId user : required.last(std::min(required.size(), batch_size() / 2))) {
    bits::add(sample.required.data(), sample.sources.size());
    sample.sources.push_back(candidates_.graph().vertex_of(user));
  }
  // One is drawn from each of so many equal runs of the users.
  const size_t users = candidates_.size();
  const size_t runs = std::min(users, batch_size() - sample.sources.size());
  std::minstd_rand random(users + 1);
  for (size_t run = 0; run < runs; ++run) {
    const size_t first = users * run / runs;
    sample.sources.push_back(by_degree_[first + random() % (users * (run + 1) / runs - first)]);
  }
  sample.conflicts = run(sample.sources, Care::BothWays);
  return sample;
}

}  // namespace kith
