#include "engine/src/write/truss_graph.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <queue>
#include <unordered_map>
#include <utility>
#include <vector>

namespace kith {
namespace {

constexpr uint64_t kWorkPerEdge = 300;
constexpr uint64_t kWorkPerSlot = 10;
constexpr uint64_t kWorkPerTriangle = 100;
constexpr uint64_t kWorkToReadAFriend = 50;

uint64_t edge_key(UserId a, UserId b) {
  return uint64_t{number(std::min(a, b))} << 32 | number(std::max(a, b));
}

struct NumberedEdge {
  UserId a{};
  UserId b{};
  uint32_t truss = 0;
};

}  // namespace

uint64_t TrussGraph::work() const {
  return search_work_ + kWorkToReadAFriend * lists_.friendships_read();
}

void TrussGraph::allow(uint64_t more_work) {
  work_limit_ = work() + more_work;
  is_exact_ = true;
}

bool TrussGraph::may_go_on() {
  is_exact_ = is_exact_ && work() <= work_limit_;
  return is_exact_;
}

template <class Visit>
uint32_t TrussGraph::for_each_triangle(UserId a, UserId b, uint32_t least, Visit visit,
                                       uint32_t most) {
  const FriendList* few = &lists_.of(a);
  const FriendList* many = &lists_.of(b);
  const bool swapped = few->size() > many->size();
  if (swapped) std::swap(few, many);
  uint32_t found = 0;
  uint64_t seen = 0;
  for (const FriendList::Slot& slot : few->slots()) {
    ++seen;
    if (slot.truss < least) continue;
    const uint32_t across = many->truss(slot.other);
    if (across < least) continue;
    visit(slot.other, swapped ? across : slot.truss, swapped ? slot.truss : across);
    if (++found == most) break;
  }
  search_work_ += kWorkPerEdge + kWorkPerSlot * seen + kWorkPerTriangle * found;
  return found;
}

/// Finds the friendships of truss number k that a new one, whose number so far is k too, lifts to
/// k + 1. Each needs k - 1 live triangles: those whose other sides are higher or may yet be lifted.
/// The search spreads from the new friendship, but only through those that may yet be lifted. It
/// stores no triangle, since a clique has far more of them than would fit in memory.
class TrussGraph::Promotion {
 public:
  Promotion(TrussGraph& graph, uint32_t k) : graph_(graph), k_(k) {}

  /// Whether the new friendship is lifted. If so, the others are added to `lifted`.
  bool run(UserId a, UserId b, std::vector<NumberedEdge>& lifted) {
    Edge& first = candidate(a, b);
    expand(first);
    while (first.state == State::Holding && graph_.may_go_on()) {
      if (!failing_.empty()) {
        Edge& edge = *failing_.back();
        failing_.pop_back();
        find_live_triangles(edge);
        evict(edge);
      } else if (!waiting_.empty()) {
        Edge& edge = edges_.at(waiting_.top().second);
        waiting_.pop();
        if (edge.state == State::Seen && edge.wanted > 0) expand(edge);
      } else {
        for (const auto& [key, edge] : edges_) {
          if (edge.state != State::Holding || &edge == &first) continue;
          lifted.push_back({edge.a, edge.b, k_ + 1});
        }
        return true;
      }
    }
    return false;
  }

 private:
  /// An edge has counted its triangles while it is holding or failing. They live until one of their
  /// sides is evicted.
  enum class State : uint8_t { Seen, Holding, Failing, Evicted };

  struct Edge {
    UserId a{};
    UserId b{};
    State state = State::Seen;
    /// The live triangles that it has counted.
    uint32_t support = 0;
    /// How often other edges have counted a live triangle that it is a side of.
    uint32_t wanted = 0;

    bool has_counted() const { return state == State::Holding || state == State::Failing; }
  };
  /// The other two sides of a triangle. One whose number is above k is null.
  using Sides = std::array<Edge*, 2>;

  Edge& candidate(UserId a, UserId b) {
    const auto [entry, is_new] = edges_.try_emplace(edge_key(a, b), Edge{a, b});
    if (is_new) graph_.search_work_ += kWorkPerEdge;
    return entry->second;
  }

  void find_live_triangles(const Edge& edge) {
    const auto is_evicted = [](const Edge* side) {
      return side != nullptr && side->state == State::Evicted;
    };
    triangles_.clear();
    graph_.for_each_triangle(edge.a, edge.b, k_, [&](UserId w, uint32_t from_a, uint32_t from_b) {
      const Sides sides = {from_a == k_ ? &candidate(edge.a, w) : nullptr,
                           from_b == k_ ? &candidate(edge.b, w) : nullptr};
      if (std::ranges::none_of(sides, is_evicted)) triangles_.push_back(sides);
    });
  }

  void expand(Edge& edge) {
    find_live_triangles(edge);
    if (triangles_.size() + 1 < k_) return evict(edge);
    edge.state = State::Holding;
    edge.support = static_cast<uint32_t>(triangles_.size());
    for (const Sides& sides : triangles_) {
      for (Edge* side : sides) {
        if (side != nullptr && side->wanted++ == 0 && side->state == State::Seen) enqueue(*side);
      }
    }
  }

  /// An edge is due at the time at which it could have been expanded, had that begun now. So the
  /// near ones come first, but one between two hubs waits for cheaper ones that may end the search.
  void enqueue(const Edge& edge) {
    const FriendLists& lists = graph_.lists_;
    const size_t friends = std::min(lists.known_size(edge.a), lists.known_size(edge.b));
    waiting_.emplace(graph_.work() + kWorkPerTriangle * friends, edge_key(edge.a, edge.b));
  }

  /// `triangles_` must hold the edge's live triangles.
  void evict(Edge& edge) {
    const uint32_t own_counts = edge.has_counted() ? 1 : 0;
    edge.state = State::Evicted;
    for (const Sides& sides : triangles_) {
      for (size_t i = 0; i < 2; ++i) {
        Edge* side = sides[i];
        const Edge* third = sides[1 - i];
        if (side == nullptr) continue;
        side->wanted -= own_counts + (third != nullptr && third->has_counted() ? 1 : 0);
        if (side->state != State::Holding || --side->support + 1 >= k_) continue;
        side->state = State::Failing;
        failing_.push_back(side);
      }
    }
  }

  TrussGraph& graph_;
  uint32_t k_;
  std::unordered_map<uint64_t, Edge> edges_;
  std::vector<Sides> triangles_;
  /// When an edge is due, and its key.
  using Due = std::pair<uint64_t, uint64_t>;
  std::priority_queue<Due, std::vector<Due>, std::greater<>> waiting_;
  std::vector<Edge*> failing_;
};

// The new (k + 1)-truss is the old one and some friendships whose old number is k, so each k is
// settled on the old numbers.
void TrussGraph::insert(UserId a, UserId b) {
  lists_.set_truss(a, b, 2);
  if (!may_go_on()) return;
  std::vector<uint32_t> lower_sides;
  for_each_triangle(a, b, 2, [&](UserId, uint32_t from_a, uint32_t from_b) {
    lower_sides.push_back(std::min(from_a, from_b));
  });
  std::ranges::sort(lower_sides, std::greater());

  std::vector<NumberedEdge> lifted;
  uint32_t k = 2;
  for (; k - 1 <= lower_sides.size() && lower_sides[k - 2] >= k; ++k) {
    // With no side at k, it has enough higher triangles, and lifts no other friendship.
    if (!std::ranges::binary_search(lower_sides, k, std::greater())) continue;
    lists_.set_truss(a, b, k);
    if (!Promotion(*this, k).run(a, b, lifted)) break;
  }
  if (!is_exact_) return;
  lists_.set_truss(a, b, k);
  for (const NumberedEdge& edge : lifted) lists_.set_truss(edge.a, edge.b, edge.truss);
}

// A friendship of number k stays so while k - 2 of its triangles have no lower side.
void TrussGraph::erase(UserId a, UserId b) {
  const uint32_t own = lists_.of(a).truss(b);
  lists_.set_truss(a, b, 0);
  if (!may_go_on()) return;

  struct Support {
    int64_t triangles = 0;
    /// The first count stops early, as two hubs may have very many. It then gives a lower bound.
    bool may_be_more = false;
    /// No number falls by more than one.
    bool has_fallen = false;
  };
  std::unordered_map<uint64_t, Support> supports;
  std::vector<NumberedEdge> doubted;
  const auto lose_triangle = [&](UserId u, UserId v, uint32_t k) {
    const auto counted = supports.find(edge_key(u, v));
    if (counted == supports.end() || counted->second.triangles-- + 2 == k) {
      doubted.push_back({u, v, k});
    }
  };
  const auto falls = [&](const NumberedEdge& edge) {
    const auto [entry, is_new] = supports.try_emplace(edge_key(edge.a, edge.b));
    Support& support = entry->second;
    if (support.has_fallen) return false;
    if (is_new || (support.may_be_more && support.triangles + 2 < edge.truss)) {
      const uint32_t most = is_new ? 2 * edge.truss : UINT32_MAX;
      support.triangles =
          for_each_triangle(edge.a, edge.b, edge.truss, [](UserId, uint32_t, uint32_t) {}, most);
      support.may_be_more = support.triangles == most;
    }
    support.has_fallen = support.triangles + 2 < edge.truss;
    return support.has_fallen;
  };

  for_each_triangle(a, b, 3, [&](UserId w, uint32_t from_a, uint32_t from_b) {
    if (from_a <= std::min(from_b, own)) lose_triangle(a, w, from_a);
    if (from_b <= std::min(from_a, own)) lose_triangle(b, w, from_b);
  });
  while (!doubted.empty() && may_go_on()) {
    const NumberedEdge edge = doubted.back();
    doubted.pop_back();
    const uint32_t k = edge.truss;
    if (!falls(edge)) continue;
    lists_.set_truss(edge.a, edge.b, k - 1);
    for_each_triangle(edge.a, edge.b, k, [&](UserId w, uint32_t from_a, uint32_t from_b) {
      if (from_a == k) lose_triangle(edge.a, w, k);
      if (from_b == k) lose_triangle(edge.b, w, k);
    });
  }
}

}  // namespace kith
