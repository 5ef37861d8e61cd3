// The s-neighbourhood reduction of solvers for a maximum s-club, extended to every limit. Counting
// walks bounds everyone's reach in a few passes. Where that drops few, a sample shows who is in
// doubt, and the reach of those is counted, the worst first.
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <span>
#include <utility>

#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/sparse/sparse_search.h"

namespace kith {
namespace {

class Reach {
 public:
  Reach(const Candidates& candidates, uint64_t floor) : candidates_(candidates), floor_(floor) {}

  /// Returns those who are left, ascending.
  std::vector<Vertex> run(ScanLimits limits) {
    // Longer walks are too many to bound anything.
    constexpr uint32_t kMostHopsOfWalks = 3;
    if (max_hops_ <= kMostHopsOfWalks) drop_by_walks();
    // Hops cost a twentieth of the other limits.
    if (are_few_gone() && !candidates_.are_within_hops()) drop_by_scans({});
    if (are_few_gone() && limits.any()) drop_by_scans(limits);
    return graph_.select([&](Vertex user) { return is_gone_[user] == 0; });
  }

 private:
  bool are_few_gone() const { return gone_ <= graph_.size() / 8; }
  void drop(Vertex user) { gone_ += std::exchange(is_gone_[user], 1) == 0 ? 1 : 0; }

  void drop_by_walks() {
    // At most how many others a user reaches. From the second hop on, what a friend reaches
    // includes the user, who then stands in for that friend.
    std::vector<uint64_t> others(graph_.size());
    std::vector<uint64_t> further(graph_.size());
    for (uint32_t hops = 0; hops < max_hops_; ++hops) {
      budget_.spend(graph_.work() / 4);
      for (Vertex user = 0; user < graph_.size(); ++user) {
        uint64_t sum = 0;
        for (const Arc& arc : graph_.arcs[user]) sum += std::max<uint64_t>(others[arc.to], 1);
        further[user] = std::min(sum, floor_);
      }
      others.swap(further);
    }
    for (Vertex user = 0; user < graph_.size(); ++user) {
      if (others[user] < floor_) drop(user);
    }
  }

  /// Within one hop the walks are exact. Within more, the friends of a hub reach all of its
  /// friends.
  bool is_doubtful(Vertex user, ScanLimits limits) const {
    const auto is_hub = [&](const Arc& arc) { return graph_.arcs[arc.to].size() + 1 >= floor_; };
    return is_gone_[user] == 0 &&
           (limits.any() || (max_hops_ > 1 && std::ranges::none_of(graph_.arcs[user], is_hub)));
  }

  void drop_by_scans(ScanLimits limits) {
    std::vector<Vertex> doubtful =
        graph_.select([&](Vertex user) { return is_doubtful(user, limits); });
    budget_.spend(graph_.work() / 4);
    if (doubtful.empty()) return;
    ConflictScan scan(candidates_, limits);
    if (doubtful.size() > 2 * scan.batch_size() || candidates_.required().size() > 1) {
      rank_by_sample(scan, doubtful);
    }
    // Once a third are gone, a smaller graph is worth building.
    for (std::span<const Vertex> left(doubtful); !left.empty() && 3 * gone_ <= graph_.size();) {
      const std::span<const Vertex> sources = left.first(std::min(left.size(), scan.batch_size()));
      left = left.subspan(sources.size());
      drop_by_count(sources, scan.run(sources, ConflictScan::Care::BothWays));
    }
  }

  /// Keeps those who seem to have about enough conflicts to be dropped, the worst first.
  void rank_by_sample(ConflictScan& scan, std::vector<Vertex>& doubtful) {
    const ConflictScan::Sample sample = scan.sample();
    std::vector<uint32_t> conflicts(graph_.size());
    run_kernel(allows_vectors_, [&] {
      for (Vertex user = 0; user < graph_.size(); ++user) {
        conflicts[user] = bits::count(ConflictScan::kWords, sample.conflicts[user].data());
        if (sample.conflicts_with_required(user)) drop(user);
      }
    });
    const double share = 1 - static_cast<double>(floor_) / static_cast<double>(graph_.size());
    const double expected = share * static_cast<double>(sample.sources.size());
    const double least = std::max(1.0, expected - 1.5 * std::sqrt(expected * (1 - share)));
    std::erase_if(doubtful,
                  [&](Vertex user) { return is_gone_[user] != 0 || conflicts[user] < least; });
    std::ranges::stable_sort(doubtful, std::greater(),
                             [&](Vertex user) { return conflicts[user]; });
    budget_.spend(10 * graph_.size() + 60 * doubtful.size());
  }

  void drop_by_count(std::span<const Vertex> sources, std::span<const ConflictScan::Lanes> lanes) {
    const auto words = ConflictScan::kWords;
    ConflictScan::Lanes all{};
    for (size_t lane = 0; lane < sources.size(); ++lane) bits::add(all.data(), lane);
    std::array<uint64_t, ConflictScan::kLanes> reach{};
    uint64_t counted = 0;
    run_kernel(allows_vectors_, [&] {
      bits::Tally tally;
      tally.reset(words);
      for (Vertex user = 0; user < graph_.size(); ++user) {
        ConflictScan::Lanes near = all;
        if (is_gone_[user] != 0 ||
            !bits::any_left_without(size_t{words}, near.data(), lanes[user].data())) {
          continue;
        }
        tally.add(size_t{words}, near.data());
        ++counted;
      }
      tally.for_each_part(all.data(), [&](size_t lane, uint32_t part) { reach[lane] += part; });
    });
    budget_.spend(3 * graph_.size() + 25 * counted);
    for (size_t lane = 0; lane < sources.size(); ++lane) {
      if (reach[lane] <= floor_) drop(sources[lane]);
    }
  }

  const Candidates& candidates_;
  const TieGraph& graph_ = candidates_.graph();
  Budget& budget_ = candidates_.context().budget;
  uint32_t max_hops_ = candidates_.criteria().max_hops;
  bool allows_vectors_ = candidates_.reducer().allows_vectors();
  uint64_t floor_;
  std::vector<uint8_t> is_gone_ = std::vector<uint8_t>(graph_.size());
  size_t gone_ = 0;
};

}  // namespace

bool drop_by_reach(Candidates& candidates, uint64_t floor, uint64_t& bound, ScanLimits limits) {
  while (floor > 0 && candidates.size() > floor && candidates.may_hold_community()) {
    const size_t spare = candidates.size() - floor;
    if (!candidates.keep(Reach(candidates, floor).run(limits), Obstacle::Hops)) break;
    candidates.context().thresholds.note(Path::DropByReach);
    bound = std::min<uint64_t>(bound, candidates.size());
    if (candidates.size() > floor + spare - spare / 8) break;
  }
  return candidates.size() > floor && candidates.may_hold_community();
}

}  // namespace kith
