// Contracts the roads in rounds. Each round takes out every node that is cheaper to contract than
// all its neighbours. Threads only read the graph while they look for shortcuts, and the changes
// are applied in the order of the nodes, so the result is the same on any number of threads.
#include "engine/src/load/hierarchy/contraction.h"

#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <numeric>
#include <tuple>
#include <utility>

#include "engine/src/load/hierarchy/ranking.h"
#include "engine/src/load/hierarchy/witness_search.h"
#include "kith/error.h"
#include "layout/src/model/distance_scale.h"

namespace kith {
namespace {

/// A node's cost is the shortcuts that it needs for each link that it frees, plus this much for
/// each level of its depth.
constexpr float kCostOfDepth = 0.1F;
/// Costs are worked out afresh once one neighbour in kStaleShare has gone. Until then each loss
/// adds a little, or stale costs would win every round.
constexpr float kCostOfLoss = 0.1F;
constexpr size_t kStaleShare = 8;
/// Only the cheapest one in so many nodes may go in a round.
constexpr ptrdiff_t kRoundShare = 3;

/// On anything like a map, links go faster than shortcuts come. Roads that join nodes at random
/// fill the graph in, which would take cubic time and quadratic memory.
constexpr size_t kMostLinksPerRoad = 2;
constexpr size_t kSpareLinks = 250'000;

class Contraction {
 public:
  Contraction(const RoadNetwork& roads, const Workers& workers)
      : workers_(workers),
        most_links_(kMostLinksPerRoad * roads.roads.size() + kSpareLinks),
        graph_{std::vector<std::vector<RoadLink>>(roads.nodes.size()),
               std::vector<uint8_t>(roads.nodes.size())},
        searches_(workers.threads()),
        remaining_(roads.nodes.size()),
        costs_(roads.nodes.size()),
        depths_(roads.nodes.size()),
        lost_neighbours_(roads.nodes.size(), UINT16_MAX),
        changed_(roads.nodes.size(), 1) {
    std::iota(remaining_.begin(), remaining_.end(), 0);
    for (std::vector<RoadLink>& links : graph_.links) links.reserve(4);
    for (const Road& road : roads.roads) {
      add_at_both_ends({number(road.a), {number(road.b), road.length}});
    }
  }

  ContractedNodes run() && {
    const auto nodes = static_cast<double>(remaining_.size());
    while (!remaining_.empty()) {
      // The last nodes have the most links, and take the longest.
      const double done = 1 - static_cast<double>(remaining_.size()) / nodes;
      workers_.report("road hierarchy", done * done * done * done);
      update_changed_nodes();
      refuse_a_tangle();
      contract(choose_round());
    }
    workers_.report("road hierarchy", 1);
    return std::move(result_);
  }

 private:
  /// Shares `nodes` out in runs, and calls work(run, its number, the thread's search).
  template <class Work>
  void in_runs(std::span<const uint32_t> nodes, Work work) {
    const size_t size = run_size(nodes.size());
    workers_.run((nodes.size() + size - 1) / size, [&](size_t run, unsigned thread) {
      if (!searches_[thread]) searches_[thread] = std::make_unique<WitnessSearch>(graph_);
      work(nodes.subspan(run * size, std::min(size, nodes.size() - run * size)), run,
           *searches_[thread]);
    });
  }
  static size_t run_size(size_t nodes) { return std::clamp<size_t>(nodes / 64, 4, 1024); }

  void update_changed_nodes() {
    std::vector<uint32_t> changed;
    for (const uint32_t node : remaining_) {
      if (std::exchange(changed_[node], 0) != 0) changed.push_back(node);
    }
    in_runs(changed, [&](std::span<const uint32_t> run, size_t, WitnessSearch&) {
      for (const uint32_t node : run) tidy_links(node);
    });
    in_runs(changed, [&](std::span<const uint32_t> run, size_t, WitnessSearch& search) {
      for (const uint32_t node : run) {
        if (lost_neighbours_[node] * kStaleShare < graph_.links[node].size()) continue;
        lost_neighbours_[node] = 0;
        costs_[node] =
            search.cost_of_contracting(node) + kCostOfDepth * static_cast<float>(depths_[node]);
      }
    });
  }

  /// Leaves the shortest link to each neighbour that remains.
  void tidy_links(uint32_t node) {
    std::vector<RoadLink>& links = graph_.links[node];
    std::erase_if(links, [&](const RoadLink& link) { return graph_.leaving[link.to] != 0; });
    std::ranges::sort(links, {},
                      [](const RoadLink& link) { return std::tie(link.to, link.length); });
    const auto repeats = std::ranges::unique(links, {}, &RoadLink::to);
    links.erase(repeats.begin(), repeats.end());
  }

  void refuse_a_tangle() const {
    size_t link_ends = 0;
    for (const uint32_t node : remaining_) link_ends += graph_.links[node].size();
    if (link_ends / 2 <= most_links_) return;
    throw Error(ErrorKind::LimitExceeded,
                fmt::format("the roads are too tangled to index, as if they joined nodes at random "
                            "(over {} shortcuts at once): check the columns that name their ends",
                            most_links_));
  }

  float highest_cost_of_round() const {
    std::vector<float> sample;
    for (size_t index = 0; index < remaining_.size(); index += remaining_.size() / 1024 + 1) {
      sample.push_back(costs_[remaining_[index]]);
    }
    const auto quantile = sample.begin() + std::ssize(sample) / kRoundShare;
    std::ranges::nth_element(sample, quantile);
    return *quantile;
  }

  std::vector<uint32_t> choose_round() {
    // Ties go by a hash, or a long even road would lose one node a round.
    const auto turn = [&](uint32_t node) { return std::pair(costs_[node], node * 0x9e3779b1U); };
    const float highest_cost = highest_cost_of_round();
    std::vector<uint32_t> round;
    std::erase_if(remaining_, [&](uint32_t node) {
      const bool goes = costs_[node] <= highest_cost &&
                        std::ranges::all_of(graph_.links[node], [&](const RoadLink& link) {
                          return turn(node) < turn(link.to);
                        });
      if (goes) round.push_back(node);
      return goes;
    });
    for (const uint32_t node : round) graph_.leaving[node] = 1;
    return round;
  }

  void contract(std::span<const uint32_t> round) {
    std::vector<std::vector<LinkChange>> changes(round.size() / run_size(round.size()) + 1);
    in_runs(round, [&](std::span<const uint32_t> run, size_t index, WitnessSearch& search) {
      std::vector<LinkChange> found;
      for (const uint32_t node : run) search.list_changes(node, found);
      changes[index] = std::move(found);
    });
    // Detours go first, while there is only one link between any two nodes.
    for (const std::vector<LinkChange>& run : changes) {
      for (const LinkChange& change : run) {
        if (change.link.length != kInfinity) continue;
        drop_link(change.from, change.link.to);
        drop_link(change.link.to, change.from);
      }
    }
    for (const std::vector<LinkChange>& run : changes) {
      for (const LinkChange& change : run) {
        if (change.link.length != kInfinity) add_at_both_ends(change);
      }
    }
    for (const uint32_t node : round) retire(node);
  }

  void drop_link(uint32_t from, uint32_t to) {
    std::vector<RoadLink>& links = graph_.links[from];
    const auto link = std::ranges::lower_bound(links, to, {}, &RoadLink::to);
    if (link != links.end() && link->to == to) links.erase(link);
  }

  void add_at_both_ends(const LinkChange& change) {
    graph_.links[change.from].push_back(change.link);
    graph_.links[change.link.to].push_back({change.from, change.link.length});
    changed_[change.from] = changed_[change.link.to] = 1;
  }

  void retire(uint32_t node) {
    for (const RoadLink& link : std::exchange(graph_.links[node], {})) {
      result_.arcs.items.push_back({link.to, static_cast<float>(link.length)});
      depths_[link.to] = std::max(depths_[link.to], depths_[node] + 1);
      ++lost_neighbours_[link.to];
      costs_[link.to] += kCostOfLoss;
      changed_[link.to] = 1;
    }
    result_.arcs.close_list();
    result_.nodes.push_back(node);
  }

  const Workers& workers_;
  size_t most_links_;
  RemainingRoads graph_;
  std::vector<std::unique_ptr<WitnessSearch>> searches_;  // by thread
  std::vector<uint32_t> remaining_;
  std::vector<float> costs_;
  /// The longest chain of arcs that leads up to each node. Counting it keeps the hierarchy flat.
  std::vector<uint32_t> depths_;
  /// Since its cost was last worked out.
  std::vector<uint32_t> lost_neighbours_;
  std::vector<uint8_t> changed_;
  ContractedNodes result_;
};

}  // namespace

RoadHierarchy contract_roads(const RoadNetwork& roads, const Workers& workers) {
  const ContractedNodes contracted = Contraction(roads, workers).run();
  return rank_nodes(contracted, roads);
}

}  // namespace kith
