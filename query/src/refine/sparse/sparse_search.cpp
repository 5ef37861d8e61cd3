// Branch and bound on adjacency lists. A node drops whom it can by their reach, and is bounded by a
// largest independent set. That set is seldom a community, as some of its triangles and paths run
// through users whom it leaves out. A dive repairs it, and the node branches on the user who was
// missed most. As soon as a node fits the bit matrices, their search takes it over.
#include "query/src/refine/sparse/sparse_search.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "query/src/refine/search/search.h"
#include "query/src/refine/sparse/distance_landmarks.h"
#include "query/src/refine/sparse/independent_set.h"

namespace kith {
namespace {

class SparseSearch {
 public:
  SparseSearch(const Candidates& root, NodeSolver& solver, uint64_t& bound)
      : root_(root), solver_(solver), bound_(bound) {
    if (root.criteria().max_distance.is_set()) landmarks_.emplace(root);
  }

  void run() {
    thresholds_.note(Path::SparseSearch);
    dive_sparsely(root_, solver_, limits());
    open_.emplace(bound_, Region{std::vector<bool>(root_.size(), true), {}});
    const size_t bytes_per_region = root_.size() / 8 + sizeof(Region);
    while (!open_.empty() && highest_open() > solver_.floor()) {
      if (open_.size() * bytes_per_region > thresholds_.most_bytes_on_stack) return;
      const auto node = open_.extract(std::prev(open_.end()));
      uint64_t& bound = node.key();
      try {
        expand(node.mapped(), bound);
      } catch (const Stopped&) {
        bound_ = std::min(bound_, std::max(bound, highest_open()));
        throw;
      }
      bound_ = std::min(bound_, highest_open());
    }
    bound_ = 0;
  }

 private:
  /// The communities among some of the root's users that hold these further ones.
  struct Region {
    std::vector<bool> is_active;
    std::vector<UserId> forced;
    /// For how many members' first tries the search on the matrices may have the work.
    uint64_t patience = 1024;
  };

  ScanLimits limits() const {
    return {root_.criteria().min_influence > 0, landmarks_ ? &*landmarks_ : nullptr};
  }
  uint64_t highest_open() const { return open_.empty() ? 0 : open_.rbegin()->first; }

  /// Returns whether a better community may be left.
  bool reduce(Candidates& node, uint64_t& bound) const {
    for (size_t spare = SIZE_MAX;;) {
      const uint32_t floor = solver_.floor();
      if (!node.peel_to_truss(node.criteria().truss_to_exceed(floor))) return false;
      bound = std::min<uint64_t>(bound, node.size());
      if (bound <= floor) return false;
      if (std::exchange(spare, node.size() - floor) / 8 * 7 <= node.size() - floor) return true;
      if (!drop_by_reach(node, floor, bound, limits())) return false;
    }
  }

  /// It lowers `bound` as it goes, so a stop loses nothing of it.
  void expand(const Region& region, uint64_t& bound) {
    budget_.spend(root_.graph().work());
    Candidates node =
        root_.among(root_.graph().select([&](Vertex user) { return region.is_active[user]; }));
    for (const UserId user : region.forced) node.require(user);
    while (reduce(node, bound)) {
      if (node.size() <= thresholds_.most_in_matrices) return hand_over(region, node, bound);
      const uint32_t floor = solver_.floor();
      ConflictScan scan(node, limits());
      const std::optional<IndependentSet> set =
          find_independent_set(node, scan, floor, budget_.remaining() / kSharesOfBudget);
      if (!set) return solver_.offer(node.graph().users);
      bound = std::min(bound, set->bound);
      if (bound <= floor) return thresholds_.note(Path::SparseBound);
      Vertex split = set->worst;
      if (!set->best.empty() && 8 * (node.size() - set->possible.size()) < node.size() - floor) {
        split =
            most_missed(node, set->best, dive_sparsely(node.among(set->best), solver_, limits()));
        if (solver_.floor() == floor) return branch(region, node, set->possible, split, bound);
      } else if (set->possible.size() == node.size()) {
        return branch(region, node, set->possible, split, bound);
      }
      budget_.spend(node.graph().work());
      node = node.among(set->possible);
    }
  }

  /// A hard region must not keep the others' bounds from falling. So while there are others, it has
  /// only so much work, and then waits for its turn with more.
  void hand_over(const Region& region, const Candidates& node, uint64_t& bound) {
    std::optional<Subproblem> root = node.root(solver_.floor(), bound);
    if (!root) return;
    const uint64_t until =
        highest_open() <= solver_.floor()
            ? UINT64_MAX
            : budget_.spent() + region.patience * thresholds_.brief_work_per_member;
    search(solver_, std::move(*root), bound, until);
    if (bound <= solver_.floor()) return;
    if (budget_.spent() < until) throw Stopped{StopCause::Size};
    Region again = region_of(node.graph().users, region);
    again.patience *= 4;
    open_.emplace_hint(open_.lower_bound(bound), bound, std::move(again));
  }

  Region region_of(std::span<const UserId> users, const Region& parent) const {
    Region region{std::vector<bool>(root_.size()), parent.forced, parent.patience};
    for (const Vertex user : root_.graph().vertices_of(users)) region.is_active[user] = true;
    return region;
  }

  void branch(const Region& parent, const Candidates& node, std::span<const Vertex> possible,
              Vertex split, uint64_t bound) {
    thresholds_.note(Path::SparseBranch);
    std::vector<UserId> users;
    for (const Vertex user : possible) users.push_back(node.graph().users[user]);
    const UserId user = node.graph().users[split];
    Region without = region_of(users, parent);
    Region with = without;
    with.forced.push_back(user);
    without.is_active[root_.graph().vertex_of(user)] = false;
    open_.emplace(bound, std::move(without));
    open_.emplace(bound, std::move(with));
  }

  /// One independent set may take so small a part of what is left.
  static constexpr uint64_t kSharesOfBudget = 16;

  const Candidates& root_;
  NodeSolver& solver_;
  Budget& budget_ = solver_.budget();
  const Thresholds& thresholds_ = solver_.thresholds();
  uint64_t& bound_;
  std::optional<DistanceLandmarks> landmarks_;
  /// By bound, and of equal ones the newest last.
  std::multimap<uint64_t, Region> open_;
};

}  // namespace

void search_sparsely(const Candidates& candidates, NodeSolver& solver, uint64_t& bound) {
  SparseSearch(candidates, solver, bound).run();
}

}  // namespace kith
