// Contracts the roads in rounds. Each round takes out every node that is cheaper to contract than
// all its neighbours. Threads only read the graph while they look for shortcuts, and the changes
// are applied in the order of the nodes, so the result is the same on any number of threads.
#include "engine/src/load/hierarchy/contraction.h"

#include <algorithm>
#include <memory>
#include <numeric>
#include <utility>

#include "engine/src/ingest/refuse.h"
#include "engine/src/load/hierarchy/witness_search.h"
#include "engine/src/load/places/places.h"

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

void add_road_links(const RoadNetwork& roads, RemainingRoads<double>& graph) {
  for (const Road& road : roads.roads) {
    graph.links[number(road.a)].push_back({number(road.b), roads.cost_of(road)});
    graph.links[number(road.b)].push_back({number(road.a), roads.cost_of(road)});
  }
}

/// No round trip takes a road from one part to another. Without those, each part has one top node.
void add_road_links(const RoadNetwork& roads, RemainingRoads<DirectedLength>& graph) {
  const RoadParts parts = find_parts(roads);
  for (size_t index = 0; index < roads.roads.size(); ++index) {
    if (parts.of_road[index] == RoadPart::Between || roads.is_way_back(index)) continue;
    const Road& road = roads.roads[index];
    const DirectedLength length{roads.cost_of(road), roads.cost_back(index)};
    graph.links[number(road.a)].push_back({number(road.b), length});
    graph.links[number(road.b)].push_back({number(road.a), reversed(length)});
  }
}

void add_upward_list(std::span<const RoadLink<double>> links, UpwardLists& arcs) {
  for (const auto& [to, length] : links) arcs.items.push_back({to, static_cast<float>(length)});
  arcs.close_list();
}

void add_upward_list(std::span<const RoadLink<DirectedLength>> links, UpwardLists& arcs) {
  const auto add_where = [&](double DirectedLength::* way, bool two_way) {
    const size_t before = arcs.items.size();
    for (const auto& [to, length] : links) {
      const bool is_even = static_cast<float>(length.out) == static_cast<float>(length.in);
      if (is_even != two_way || length.*way == kInfinity) continue;
      arcs.items.push_back({to, static_cast<float>(length.*way)});
    }
    return static_cast<uint16_t>(arcs.items.size() - before);
  };
  if (links.size() > UINT16_MAX) {
    refuse_over_limit("the roads are too tangled to index: check the columns that name their ends");
  }
  const uint16_t leaving = add_where(&DirectedLength::out, false);
  add_where(&DirectedLength::out, true);
  arcs.one_way.push_back({leaving, add_where(&DirectedLength::in, false)});
  arcs.close_list();
}

template <class Length>
class Contraction {
  using Link = RoadLink<Length>;
  using Change = LinkChange<Length>;
  using Search = WitnessSearch<Length>;

 public:
  Contraction(const RoadNetwork& roads, const Workers& workers)
      : workers_(workers),
        most_links_(kMostLinksPerRoad * roads.roads.size() + kSpareLinks),
        graph_{std::vector<std::vector<Link>>(roads.nodes.size()),
               std::vector<uint8_t>(roads.nodes.size())},
        searches_(workers.threads()),
        remaining_(roads.nodes.size()),
        costs_(roads.nodes.size()),
        depths_(roads.nodes.size()),
        lost_neighbours_(roads.nodes.size(), UINT16_MAX),
        changed_(roads.nodes.size(), 1) {
    std::iota(remaining_.begin(), remaining_.end(), 0);
    for (std::vector<Link>& links : graph_.links) links.reserve(4);
    add_road_links(roads, graph_);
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
      if (!searches_[thread]) searches_[thread] = std::make_unique<Search>(graph_);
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
    in_runs(changed, [&](std::span<const uint32_t> run, size_t, Search&) {
      for (const uint32_t node : run) tidy_links(node);
    });
    in_runs(changed, [&](std::span<const uint32_t> run, size_t, Search& search) {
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
    std::vector<Link>& links = graph_.links[node];
    std::erase_if(links, [&](const Link& link) { return graph_.leaving[link.to] != 0; });
    std::ranges::sort(links, {}, &Link::to);
    size_t kept = 0;
    for (const Link& link : links) {
      if (kept > 0 && links[kept - 1].to == link.to) {
        links[kept - 1].length = shorter_of(links[kept - 1].length, link.length);
      } else {
        links[kept++] = link;
      }
    }
    links.resize(kept);
  }

  void refuse_a_tangle() const {
    size_t link_ends = 0;
    for (const uint32_t node : remaining_) link_ends += graph_.links[node].size();
    if (link_ends / 2 <= most_links_) return;
    refuse_over_limit(
        "the roads are too tangled to index, as if they joined nodes at random (over {} shortcuts "
        "at once): check the columns that name their ends",
        most_links_);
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
    const auto priority = [&](uint32_t node) {
      return std::pair(costs_[node], node * 0x9e3779b1U);
    };
    const float highest_cost = highest_cost_of_round();
    std::vector<uint32_t> round;
    std::erase_if(remaining_, [&](uint32_t node) {
      const bool goes = costs_[node] <= highest_cost &&
                        std::ranges::all_of(graph_.links[node], [&](const Link& link) {
                          return priority(node) < priority(link.to);
                        });
      if (goes) round.push_back(node);
      return goes;
    });
    for (const uint32_t node : round) graph_.leaving[node] = 1;
    return round;
  }

  void contract(std::span<const uint32_t> round) {
    std::vector<std::vector<Change>> changes(round.size() / run_size(round.size()) + 1);
    in_runs(round, [&](std::span<const uint32_t> run, size_t index, Search& search) {
      std::vector<Change> found;
      for (const uint32_t node : run) search.list_changes(node, found);
      changes[index] = std::move(found);
    });
    // Detours go first, while there is only one link between any two nodes.
    for (const std::vector<Change>& run : changes) {
      for (const Change& change : run) {
        if (!change.is_detour) continue;
        close_detour(change.from, change.link);
        close_detour(change.link.to, {change.from, reversed(change.link.length)});
      }
    }
    for (const std::vector<Change>& run : changes) {
      for (const Change& change : run) {
        if (!change.is_detour) add_at_both_ends(change);
      }
    }
    for (const uint32_t node : round) retire(node);
  }

  void close_detour(uint32_t from, const Link& kept) {
    std::vector<Link>& links = graph_.links[from];
    const auto link = std::ranges::lower_bound(links, kept.to, {}, &Link::to);
    if (link == links.end() || link->to != kept.to) return;
    link->length = longer_of(link->length, kept.length);
    if (link->length == kClosed<Length>) links.erase(link);
  }

  void add_at_both_ends(const Change& change) {
    graph_.links[change.from].push_back(change.link);
    graph_.links[change.link.to].push_back({change.from, reversed(change.link.length)});
    changed_[change.from] = changed_[change.link.to] = 1;
  }

  void retire(uint32_t node) {
    add_upward_list(std::span<const Link>(graph_.links[node]), result_.arcs);
    for (const Link& link : std::exchange(graph_.links[node], {})) {
      depths_[link.to] = std::max(depths_[link.to], depths_[node] + 1);
      ++lost_neighbours_[link.to];
      costs_[link.to] += kCostOfLoss;
      changed_[link.to] = 1;
    }
    result_.nodes.push_back(node);
  }

  const Workers& workers_;
  size_t most_links_;
  RemainingRoads<Length> graph_;
  std::vector<std::unique_ptr<Search>> searches_;  // by thread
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
  const ContractedNodes contracted = roads.one_way
                                         ? Contraction<DirectedLength>(roads, workers).run()
                                         : Contraction<double>(roads, workers).run();
  return rank_nodes(contracted, roads);
}

}  // namespace kith
