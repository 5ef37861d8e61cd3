// Peeling to the k-truss. Each friendship is checked from its end with more friends, by scanning
// the shorter list, so a hub costs no more than its friends do. Losing a friendship sends back the
// users of its triangles.
#include "query/src/refine/peel.h"

#include <numeric>
#include <utility>

namespace kith {
namespace {

class Peeler {
 public:
  Peeler(TieGraph& graph, uint32_t triangles)
      : arcs_(graph.arcs),
        triangles_(triangles),
        gone_(static_cast<Vertex>(graph.size())),
        is_friend_(graph.size() + 1),
        is_waiting_(graph.size(), 1),
        waiting_(graph.size()) {
    std::iota(waiting_.begin(), waiting_.end(), Vertex{0});
  }

  void run(Budget& budget) {
    std::vector<Vertex> round;
    while (!waiting_.empty()) {
      round.swap(waiting_);
      waiting_.clear();
      for (const Vertex user : round) {
        is_waiting_[user] = 0;
        budget.spend(check_friendships(user));
      }
    }
    close_gaps();
  }

 private:
  std::span<Arc> list(Vertex user) {
    return {arcs_.items.data() + arcs_.starts[user], arcs_[user].size()};
  }
  bool checks(Vertex user, Vertex other) const {
    return std::pair(arcs_[other].size(), other) < std::pair(arcs_[user].size(), user);
  }

  /// Returns the work done.
  uint64_t check_friendships(Vertex user) {
    uint64_t work = 20 + 8 * arcs_[user].size();
    for (const Arc& arc : arcs_[user]) is_friend_[arc.to] = 1;
    is_friend_[gone_] = 0;
    for (Arc& arc : list(user)) {
      if (arc.to == gone_ || !checks(user, arc.to)) continue;
      uint32_t found = 0;
      for (const Arc& onward : arcs_[arc.to]) {
        work += 2;
        found += is_friend_[onward.to];
        if (found == triangles_) break;
      }
      if (found < triangles_) remove(user, arc);
    }
    for (const Arc& arc : arcs_[user]) is_friend_[arc.to] = 0;
    return work;
  }

  void remove(Vertex user, Arc& arc) {
    const Vertex other = std::exchange(arc.to, gone_);
    is_friend_[other] = 0;
    for (Arc& onward : list(other)) {
      if (onward.to == user) {
        onward.to = gone_;
      } else if (is_friend_[onward.to] != 0) {
        recheck(user, onward.to);
        recheck(other, onward.to);
      }
    }
  }

  void recheck(Vertex a, Vertex b) {
    const Vertex checker = checks(a, b) ? a : b;
    if (std::exchange(is_waiting_[checker], 1) == 0) waiting_.push_back(checker);
  }

  void close_gaps() {
    uint32_t kept = 0;
    uint32_t next = 0;
    for (size_t user = 0; user < arcs_.size(); ++user) {
      for (; next < arcs_.starts[user + 1]; ++next) {
        if (arcs_.items[next].to != gone_) arcs_.items[kept++] = arcs_.items[next];
      }
      arcs_.starts[user + 1] = kept;
    }
    arcs_.items.resize(kept);
  }

  Lists<Arc>& arcs_;
  uint32_t triangles_;
  Vertex gone_;  // where a removed arc leads
  std::vector<uint8_t> is_friend_;
  std::vector<uint8_t> is_waiting_;
  std::vector<Vertex> waiting_;
};

}  // namespace

void peel(TieGraph& graph, uint32_t k, Budget& budget) {
  if (k > 2 && !graph.is_truss) Peeler(graph, k - 2).run(budget);
  graph.is_truss = true;
}

uint64_t count_ties(const TieGraph& graph, std::span<const UserId> users, uint32_t k) {
  TieGraph ties = graph.among(graph.vertices_of(users));
  Budget unlimited;
  peel(ties, k, unlimited);
  return ties.arcs.items.size() / 2;
}

}  // namespace kith
