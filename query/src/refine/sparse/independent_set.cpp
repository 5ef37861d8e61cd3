// The s-clique relaxation: a community is an independent set in the graph of conflicts. Most users
// of a large one conflict with nobody, so the others mostly fit the bit matrices, whose search then
// solves it. If they do not fit, they are dealt into blocks that do, and the blocks' bounds add
// up.
#include "query/src/refine/sparse/independent_set.h"

#include <algorithm>
#include <utility>

#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/search/search.h"

namespace kith {
namespace {

using Care = ConflictScan::Care;

class Blocks {
 public:
  Blocks(const Candidates& candidates, ConflictScan& scan, uint32_t floor)
      : candidates_(candidates), scan_(scan), floor_(floor) {
    for (const Vertex user : graph_.vertices_of(candidates.required())) is_required_[user] = true;
  }

  std::optional<IndependentSet> run(uint64_t work) && {
    std::vector<Vertex> conflicting = count_conflicts();
    if (conflicting.empty() && candidates_.limits_beyond_hops()) {
      care_ = Care::Exact;
      conflicting = count_conflicts();
    }
    if (conflicting.empty()) return std::nullopt;
    const Vertex worst = std::ranges::max(conflicting, {}, [&](Vertex user) {
      return std::pair(!is_required_[user], conflicts_[user]);
    });
    if (is_required_[worst]) return IndependentSet();

    const size_t most = thresholds_.most_in_matrices - 1;
    const size_t blocks = (conflicting.size() + most - 1) / most;
    if (blocks > 1) thresholds_.note(Path::SparseBlocks);
    for (size_t number = 0; number < blocks; ++number) {
      std::vector<Vertex> block;
      for (size_t i = number; i < conflicting.size(); i += blocks) block.push_back(conflicting[i]);
      if (!solve(block, work / blocks)) return IndependentSet();
    }
    IndependentSet set{
        bound_, graph_.select([&](Vertex user) { return !is_dropped_[user]; }), {}, worst};
    if (is_beaten_) set.best = graph_.select([&](Vertex user) { return !is_left_out_[user]; });
    // Each conflict may lie between two blocks.
    if (set.best.size() == graph_.size()) std::erase(set.best, worst);
    return set;
  }

 private:
  template <class Visit>
  void scan_from(std::span<const Vertex> sources, Visit visit) {
    for (size_t first = 0; first < sources.size(); first += scan_.batch_size()) {
      const size_t size = std::min(scan_.batch_size(), sources.size() - first);
      const auto conflicts = scan_.run(sources.subspan(first, size), care_);
      run_kernel(thresholds_.allows_vectors, [&] { visit(first, conflicts); });
    }
  }

  /// Returns those who have any.
  std::vector<Vertex> count_conflicts() {
    const auto words = ConflictScan::kWords;
    scan_from(graph_.select([](Vertex) { return true; }), [&](size_t first, auto conflicts) {
      ConflictScan::Lanes sources{};
      for (Vertex user = 0; user < graph_.size(); ++user) {
        conflicts_[user] += bits::count(words, conflicts[user].data());
        bits::unite(words, sources.data(), conflicts[user].data());
      }
      bits::for_each(words, sources.data(), [&](size_t lane) { ++conflicts_[first + lane]; });
      budget_.spend(4 * graph_.size());
    });
    return graph_.select([&](Vertex user) { return conflicts_[user] > 0; });
  }

  /// The users of the block are tied only to one more, who is forced. With k = 2 and no limits,
  /// the communities are then just the independent sets.
  Subproblem subproblem_of(std::span<const Vertex> block) {
    const auto centre = static_cast<Vertex>(block.size());
    TieGraph star;
    for (Vertex user = 0; user <= centre; ++user) {
      star.users.push_back(UserId{user});
      if (user != centre) star.arcs.items.push_back({centre});
      star.arcs.close_list();
    }
    Subproblem problem(star, 0);
    bits::add(problem.forced(), centre);
    for (Vertex user = 0; user < centre; ++user) {
      if (is_required_[block[user]]) bits::add(problem.forced(), user);
    }
    scan_from(block, [&](size_t first, auto conflicts) {
      uint64_t work = problem.bytes() / 256;
      for (Vertex user = 0; user < centre; ++user) {
        bits::for_each(ConflictScan::kWords, conflicts[block[user]].data(), [&](size_t lane) {
          problem.add_conflict(user, static_cast<Vertex>(first + lane));
          work += 2;
        });
      }
      budget_.spend(work);
    });
    return problem;
  }

  /// Returns whether a community above the floor may be left.
  bool solve(std::span<const Vertex> block, uint64_t work) {
    const uint64_t outside = bound_ - block.size();
    // The block's sizes include its centre.
    const auto floor = static_cast<uint32_t>(1 + floor_ - std::min<uint64_t>(floor_, outside));
    const Criteria independent{.k = 2};
    EmptyReason unused;
    Reducer reducer(independent, budget_, unused, thresholds_);
    Subproblem problem = subproblem_of(block);
    if (!reducer.reduce(problem, floor)) return false;
    size_t dropped = 0;
    for (Vertex user = 0; user < block.size(); ++user) {
      is_left_out_[block[user]] = true;
      is_dropped_[block[user]] = !problem.is_active(user);
      dropped += problem.is_active(user) ? 0 : 1;
    }
    // With many gone the rules find new conflicts, and a long search would be wasted.
    if (8 * dropped > block.size()) work = 0;
    std::vector<UserId> best(floor);
    NodeSolver solver(reducer, best);
    uint64_t bound = block.size() + 1;
    search(solver, std::move(problem), bound, budget_.spent() + work);
    bound = std::max<uint64_t>(bound, best.size());
    if (bound == floor) return false;
    bound_ = outside + bound - 1;
    is_beaten_ = is_beaten_ && best.size() > floor;
    if (best.size() > floor) {
      best.pop_back();
      for (const UserId user : best) is_left_out_[block[number(user)]] = false;
    }
    return true;
  }

  const Candidates& candidates_;
  const TieGraph& graph_ = candidates_.graph();
  Budget& budget_ = candidates_.context().budget;
  const Thresholds& thresholds_ = candidates_.context().thresholds;
  ConflictScan& scan_;
  uint32_t floor_;
  Care care_ = Care::OneWay;
  uint64_t bound_ = graph_.size();
  /// Whether each block so far has a set that beats its share of the floor.
  bool is_beaten_ = true;
  // By user.
  std::vector<uint32_t> conflicts_ = std::vector<uint32_t>(graph_.size());
  std::vector<bool> is_required_ = std::vector<bool>(graph_.size());
  std::vector<bool> is_dropped_ = std::vector<bool>(graph_.size());
  std::vector<bool> is_left_out_ = std::vector<bool>(graph_.size());
};

}  // namespace

std::optional<IndependentSet> find_independent_set(const Candidates& candidates, ConflictScan& scan,
                                                   uint32_t floor, uint64_t work) {
  return Blocks(candidates, scan, floor).run(work);
}

}  // namespace kith
