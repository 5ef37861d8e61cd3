#include "engine/src/write/truss_graph.h"

#include <algorithm>
#include <array>
#include <cstddef>

namespace kith {
namespace {

uint64_t edge_key(UserId a, UserId b) {
  return uint64_t{number(std::min(a, b))} << 32 | number(std::max(a, b));
}

/// A lower bound that is cheap when the answer is near the start.
template <class Iterator>
Iterator gallop_to(Iterator from, Iterator end, UserId user) {
  std::ptrdiff_t step = 1;
  for (; step < end - from && from[step].other < user; step *= 2) from += step;
  return std::ranges::lower_bound(from, from + std::min(step, end - from), user, {},
                                  &TrussGraph::Link::other);
}

}  // namespace

std::vector<TrussGraph::Link>& TrussGraph::list(UserId user) {
  if (const auto known = lists_.find(user); known != lists_.end()) return known->second;
  std::vector<Link> links = read_list_(user);
  std::ranges::sort(links, {}, &Link::other);
  links_ += links.size() + 8;
  return lists_[user] = std::move(links);
}

uint32_t TrussGraph::truss(UserId a, UserId b) {
  const std::vector<Link>& links = list(a);
  const auto link = std::ranges::lower_bound(links, b, {}, &Link::other);
  return link != links.end() && link->other == b ? link->truss : 0;
}

void TrussGraph::set(UserId a, UserId b, uint32_t truss) {
  for (const auto& [user, other] : {std::pair(a, b), std::pair(b, a)}) {
    std::vector<Link>& links = list(user);
    const auto link = std::ranges::lower_bound(links, other, {}, &Link::other);
    if (link == links.end() || link->other != other) {
      if (truss != 0) links.insert(link, {other, truss});
      ++links_;
    } else if (truss != 0) {
      link->truss = truss;
    } else {
      links.erase(link);
    }
  }
}

void TrussGraph::trim(size_t most_links) {
  if (links_ <= most_links) return;
  lists_.clear();
  links_ = 0;
}

template <class Visit>
void TrussGraph::for_each_triangle(UserId a, UserId b, uint32_t least, Visit visit) {
  const std::vector<Link>* few = &list(a);
  const std::vector<Link>* many = &list(b);
  const bool swapped = few->size() > many->size();
  if (swapped) std::swap(few, many);
  work_ += 100 + 5 * few->size();
  auto match = many->begin();
  for (const Link& link : *few) {
    if (link.truss < least) continue;
    match = gallop_to(match, many->end(), link.other);
    if (match == many->end()) return;
    if (match->other != link.other || match->truss < least) continue;
    work_ += 50;
    visit(link.other, swapped ? match->truss : link.truss, swapped ? link.truss : match->truss);
  }
}

/// Finds the friendships of truss number k that a new one, whose number so far is k too, lifts to
/// k + 1. Each needs k - 1 triangles among the higher friendships and those that are lifted. The
/// search spreads from the new friendship, but only through those that may still be lifted.
class TrussGraph::Promotion {
 public:
  Promotion(TrussGraph& graph, uint32_t k) : graph_(graph), k_(k) {}

  /// Whether the new friendship is lifted. If so, the others are added to `moves`.
  bool run(UserId a, UserId b, std::vector<TrussMove>& moves) {
    expand(candidate(a, b));
    for (size_t next = 0; next < queue_.size() && edges_[0].state != State::Evicted; ++next) {
      const Edge& edge = edges_[queue_[next]];
      if (edge.state == State::Seen && edge.wanted > 0) expand(queue_[next]);
    }
    if (edges_[0].state == State::Evicted) return false;
    for (size_t i = 1; i < edges_.size(); ++i) {
      if (edges_[i].state == State::Expanded)
        moves.push_back({edges_[i].a, edges_[i].b, k_, k_ + 1});
    }
    return true;
  }

 private:
  static constexpr uint32_t kNone = UINT32_MAX;
  enum class State : uint8_t { Seen, Expanded, Evicted };

  struct Edge {
    UserId a{};
    UserId b{};
    State state = State::Seen;
    /// Its own live triangles, and those of others that it is a side of.
    uint32_t support = 0;
    uint32_t wanted = 0;
    uint32_t first_triangle = 0;
    uint32_t end_triangle = 0;
    /// The latest triangle that it is a side of.
    uint32_t last_use = kNone;
  };

  /// As one of its three friendships sees it. A side whose number is above k is kNone.
  struct Triangle {
    uint32_t owner = 0;
    std::array<uint32_t, 2> sides{};
    /// For each side, the triangle before this one that it is a side of.
    std::array<uint32_t, 2> earlier_use{};
    bool alive = true;
  };

  uint32_t candidate(UserId a, UserId b) {
    const auto [entry, is_new] =
        numbers_.try_emplace(edge_key(a, b), static_cast<uint32_t>(edges_.size()));
    if (is_new) edges_.push_back({a, b});
    return entry->second;
  }

  void expand(uint32_t owner) {
    const UserId a = edges_[owner].a;
    const UserId b = edges_[owner].b;
    const auto first = static_cast<uint32_t>(triangles_.size());
    const auto is_evicted = [&](uint32_t side) {
      return side != kNone && edges_[side].state == State::Evicted;
    };
    graph_.for_each_triangle(a, b, k_, [&](UserId w, uint32_t from_a, uint32_t from_b) {
      const std::array sides = {from_a == k_ ? candidate(a, w) : kNone,
                                from_b == k_ ? candidate(b, w) : kNone};
      if (std::ranges::none_of(sides, is_evicted)) triangles_.push_back({owner, sides});
    });
    const auto end = static_cast<uint32_t>(triangles_.size());
    if (end - first + 1 < k_) {
      triangles_.resize(first);
      evict(owner);
      return;
    }
    Edge& edge = edges_[owner];
    edge = {a, b, State::Expanded, end - first, edge.wanted, first, end, edge.last_use};
    for (uint32_t triangle = first; triangle < end; ++triangle) {
      for (size_t i = 0; i < 2; ++i) {
        const uint32_t side = triangles_[triangle].sides[i];
        if (side == kNone) continue;
        triangles_[triangle].earlier_use[i] = std::exchange(edges_[side].last_use, triangle);
        if (edges_[side].wanted++ == 0) queue_.push_back(side);
      }
    }
  }

  /// False if it was dead already.
  bool kill(Triangle& triangle) {
    if (!std::exchange(triangle.alive, false)) return false;
    for (const uint32_t side : triangle.sides) {
      if (side != kNone) --edges_[side].wanted;
    }
    return true;
  }

  void evict(uint32_t start) {
    edges_[start].state = State::Evicted;
    for (evicted_ = {start}; !evicted_.empty();) {
      const uint32_t gone = evicted_.back();
      evicted_.pop_back();
      for (uint32_t own = edges_[gone].first_triangle; own < edges_[gone].end_triangle; ++own) {
        kill(triangles_[own]);
      }
      for (uint32_t use = edges_[gone].last_use; use != kNone;) {
        Triangle& triangle = triangles_[use];
        use = triangle.earlier_use[triangle.sides[0] == gone ? 0 : 1];
        Edge& owner = edges_[triangle.owner];
        if (!kill(triangle) || owner.state == State::Evicted || --owner.support + 1 >= k_) continue;
        owner.state = State::Evicted;
        evicted_.push_back(triangle.owner);
      }
    }
  }

  TrussGraph& graph_;
  uint32_t k_;
  std::unordered_map<uint64_t, uint32_t> numbers_;
  std::vector<Edge> edges_;  // the first is the new friendship
  std::vector<Triangle> triangles_;
  std::vector<uint32_t> queue_;
  std::vector<uint32_t> evicted_;
};

// The new (k + 1)-truss is the old one and some friendships whose old number is k, so each k is
// settled on the old numbers.
std::vector<TrussMove> TrussGraph::insert(UserId a, UserId b) {
  std::vector<TrussMove> moves;
  uint32_t k = 2;
  set(a, b, k);
  while (Promotion(*this, k).run(a, b, moves)) set(a, b, ++k);
  for (const TrussMove& move : moves) set(move.a, move.b, move.after);
  return moves;
}

std::vector<TrussMove> TrussGraph::erase(UserId a, UserId b) {
  // A friendship of number k stays so while k - 2 of its triangles have no lower side.
  std::unordered_map<uint64_t, uint32_t> supports;
  std::vector<TrussMove> doubted;
  const auto lose_triangle = [&](UserId u, UserId v, uint32_t k) {
    const auto counted = supports.find(edge_key(u, v));
    if (counted == supports.end() || --counted->second + 2 < k) doubted.push_back({u, v, k, k - 1});
  };

  const uint32_t own = truss(a, b);
  set(a, b, 0);
  for_each_triangle(a, b, 3, [&](UserId w, uint32_t from_a, uint32_t from_b) {
    if (from_a <= std::min(from_b, own)) lose_triangle(a, w, from_a);
    if (from_b <= std::min(from_a, own)) lose_triangle(b, w, from_b);
  });
  std::vector<TrussMove> moves;
  while (!doubted.empty()) {
    const TrussMove move = doubted.back();
    doubted.pop_back();
    const uint32_t k = move.before;
    if (truss(move.a, move.b) != k) continue;
    const auto [entry, is_new] = supports.try_emplace(edge_key(move.a, move.b), 0);
    uint32_t& support = entry->second;
    if (is_new)
      for_each_triangle(move.a, move.b, k, [&](UserId, uint32_t, uint32_t) { ++support; });
    if (support + 2 >= k) continue;
    support = UINT32_MAX / 2;  // it falls by one at most
    set(move.a, move.b, move.after);
    moves.push_back(move);
    for_each_triangle(move.a, move.b, k, [&](UserId w, uint32_t from_a, uint32_t from_b) {
      if (from_a == k) lose_triangle(move.a, w, k);
      if (from_b == k) lose_triangle(move.b, w, k);
    });
  }
  return moves;
}

}  // namespace kith
