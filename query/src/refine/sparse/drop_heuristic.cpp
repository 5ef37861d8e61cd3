// The DROP heuristic for s-clubs (Bourjolly, Laporte and Pesant): removes those with the most
// conflicts until none are left. While conflicts are common, a sample of them is enough to go by.
// Once they are rare, an independent set says who stays.
#include <algorithm>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/sparse/independent_set.h"
#include "query/src/refine/sparse/sparse_search.h"

namespace kith {
namespace {

/// Drops a few at a time. A source who is dropped no longer counts against anyone, so it ends
/// before the sample has worn thin. Returns those who are kept.
std::vector<Vertex> drop_by_sample(const Candidates& candidates, ConflictScan& scan) {
  constexpr size_t kSourcesPerConflictWorthADrop = 32;
  constexpr size_t kUsersPerDrop = 32;
  const TieGraph& graph = candidates.graph();
  const ConflictScan::Sample sample = scan.sample();
  std::vector<bool> is_required(graph.size());
  for (const Vertex user : graph.vertices_of(candidates.required())) is_required[user] = true;
  std::vector<bool> is_kept(graph.size());
  for (Vertex user = 0; user < graph.size(); ++user) {
    is_kept[user] = is_required[user] || !sample.conflicts_with_required(user);
  }
  std::vector<std::pair<uint32_t, Vertex>> ranking;
  for (size_t dropped = 1; dropped > 0;) {
    ConflictScan::Lanes sources{};
    for (size_t lane = 0; lane < sample.sources.size(); ++lane) {
      if (is_kept[sample.sources[lane]]) bits::add(sources.data(), lane);
    }
    const size_t counted = bits::count(ConflictScan::kWords, sources.data());
    if (3 * counted < 2 * sample.sources.size()) break;
    ranking.clear();
    for (Vertex user = 0; user < graph.size(); ++user) {
      if (!is_kept[user] || is_required[user]) continue;
      const uint32_t count =
          bits::count_common(ConflictScan::kWords, sample.conflicts[user].data(), sources.data());
      if (count * kSourcesPerConflictWorthADrop > counted) ranking.emplace_back(count, user);
    }
    candidates.context().budget.spend(6 * graph.size() + 20 * ranking.size());
    const size_t most = std::min(ranking.size(), graph.size() / kUsersPerDrop + 1);
    std::ranges::partial_sort(ranking, ranking.begin() + static_cast<ptrdiff_t>(most),
                              std::greater());
    for (dropped = 0; dropped < most && 4 * ranking[dropped].first >= 3 * ranking[0].first;) {
      is_kept[ranking[dropped++].second] = false;
    }
  }
  return graph.select([&](Vertex user) { return is_kept[user]; });
}

}  // namespace

TieGraph dive_sparsely(Candidates candidates, NodeSolver& solver, ScanLimits limits) {
  constexpr int kMostRetreats = 4;
  constexpr size_t kUsersPerDropWorthASample = 512;
  const uint32_t k = candidates.criteria().k;
  int retreats = 0;
  while (candidates.peel_to_truss(k) && candidates.size() > solver.floor()) {
    std::optional<ConflictScan> scan;
    const auto sample = [&](ScanLimits counted) {
      scan.emplace(candidates, counted);
      return run_kernel(solver.reducer().allows_vectors(),
                        [&] { return drop_by_sample(candidates, *scan); });
    };
    // The other limits cost far more than hops, so they wait until hops drop few.
    std::vector<Vertex> kept = sample({});
    if (limits.any() && 8 * kept.size() > 7 * candidates.size()) kept = sample(limits);
    if (kUsersPerDropWorthASample * (candidates.size() - kept.size()) < candidates.size()) {
      std::optional<IndependentSet> set = find_independent_set(candidates, *scan, 0, 0);
      if (!set) {
        solver.offer(candidates.graph().users);
        solver.thresholds().note(Path::DropHeuristic);
      }
      if (!set || set->best.empty()) break;
      kept = std::move(set->best);
    }
    solver.budget().spend(candidates.graph().work());
    Candidates next = candidates.among(kept);
    const bool has_collapsed = !next.peel_to_truss(k) || 4 * next.size() < 3 * kept.size();
    if (has_collapsed && kept.size() > solver.floor() && retreats++ < kMostRetreats) {
      candidates.require(candidates.graph().users[most_missed(candidates, kept, next.graph())]);
    } else {
      candidates = std::move(next);
    }
  }
  return candidates.graph();
}

}  // namespace kith
