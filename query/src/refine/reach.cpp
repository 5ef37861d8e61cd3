// The s-neighbourhood reduction of solvers for a maximum s-club. Counting walks bounds everyone's
// reach in a few passes. Where that drops few, the reach itself is found, for 256 users at a time
// by a bit-parallel breadth-first search.
#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "query/src/refine/candidates.h"
#include "query/src/refine/rules/bits.h"

namespace kith {
namespace {

class Reach {
 public:
  Reach(const TieGraph& graph, uint32_t max_hops, uint64_t floor, Budget& budget)
      : graph_(graph), max_hops_(max_hops), floor_(floor), budget_(budget) {}

  std::vector<Vertex> run() {
    if (drop_by_walks() <= graph_.size() / 8) {
      const std::vector<Vertex> doubtful =
          graph_.select([&](Vertex user) { return is_doubtful(user); });
      budget_.spend(graph_.work() / 4);
      for (size_t first = 0; first < doubtful.size(); first += kSources) {
        drop_by_search(
            std::span(doubtful).subspan(first, std::min(kSources, doubtful.size() - first)));
      }
    }
    return graph_.select([&](Vertex user) { return is_gone_[user] == 0; });
  }

 private:
  static constexpr std::integral_constant<size_t, 4> kWords{};
  static constexpr size_t kSources = 64 * kWords;
  using Sources = std::array<bits::Word, kWords>;

  /// Returns how many it dropped.
  size_t drop_by_walks() {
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
    for (Vertex user = 0; user < graph_.size(); ++user)
      is_gone_[user] = others[user] < floor_ ? 1 : 0;
    return static_cast<size_t>(std::ranges::count(is_gone_, 1));
  }

  /// The friends of a hub reach all of its friends, and are not worth a search.
  bool is_doubtful(Vertex user) const {
    const auto is_hub = [&](const Arc& arc) { return graph_.arcs[arc.to].size() + 1 >= floor_; };
    return is_gone_[user] == 0 && max_hops_ > 1 && std::ranges::none_of(graph_.arcs[user], is_hub);
  }

  void drop_by_search(std::span<const Vertex> sources) {
    reached_by_.resize(graph_.size());
    std::vector<Vertex> reached(sources.begin(), sources.end());
    for (size_t source = 0; source < sources.size(); ++source) {
      bits::add(reached_by_[sources[source]].data(), source);
    }
    std::vector<std::pair<Vertex, Sources>> senders;
    for (uint32_t hops = 0; hops < max_hops_; ++hops) {
      senders.clear();
      for (const Vertex user : reached) senders.emplace_back(user, reached_by_[user]);
      for (const auto& [user, own] : senders) {
        for (const Arc& arc : graph_.arcs[user]) {
          if (is_gone_[arc.to] != 0) continue;
          Sources& next = reached_by_[arc.to];
          if ((next[0] | next[1] | next[2] | next[3]) == 0) reached.push_back(arc.to);
          bits::unite(kWords, next.data(), own.data());
        }
        budget_.spend(10 + 4 * graph_.arcs[user].size());
      }
    }
    budget_.spend(30 * reached.size());
    bits::Tally tally;
    tally.reset(kWords);
    for (const Vertex user : reached)
      tally.add(kWords, std::exchange(reached_by_[user], {}).data());
    std::array<uint64_t, kSources> counts{};
    Sources all;
    all.fill(~bits::Word{0});
    tally.for_each_part(all.data(), [&](size_t source, uint32_t part) { counts[source] += part; });
    for (size_t source = 0; source < sources.size(); ++source) {
      if (counts[source] <= floor_) is_gone_[sources[source]] = 1;
    }
  }

  const TieGraph& graph_;
  uint32_t max_hops_;
  uint64_t floor_;
  Budget& budget_;
  std::vector<uint8_t> is_gone_ = std::vector<uint8_t>(graph_.size());
  std::vector<Sources> reached_by_;
};

}  // namespace

std::vector<Vertex> users_who_reach_more(const TieGraph& graph, uint32_t max_hops, uint64_t floor,
                                         Budget& budget) {
  return Reach(graph, max_hops, floor, budget).run();
}

}  // namespace kith
