// The influence rule on a subproblem: best paths to 16 users at a time, by Bellman-Ford sweeps in
// vector lanes. A best path has few arcs, so a few sweeps beat a heap for each user.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>

#include "query/src/budget.h"
#include "query/src/refine/subproblem.h"
#include "query/src/refine/workspace.h"

namespace kith {

template <class Width>
class InfluenceRule {
 public:
  InfluenceRule(Width width, Subproblem& problem, Workspace& space, Budget& budget, double least)
      : width_(width), problem_(problem), space_(space), budget_(budget), least_(least) {}

  /// Makes two users conflict where one has too little influence on the other. Returns whether any
  /// did not before. The ties must be peeled.
  bool mark_weak_pairs() {
    list_live_arcs();
    space_.lanes.resize(std::max(space_.lanes.size(), problem_.size()));
    bool fresh = false;
    for (size_t first = 0; first < living_.size(); first += Lanes::kCount) {
      const auto targets = living_.subspan(first, std::min(Lanes::kCount, living_.size() - first));
      for (const Vertex user : living_) space_.lanes[user] = {};
      for (size_t lane = 0; lane < targets.size(); ++lane)
        space_.lanes[targets[lane]].value[lane] = 1;
      for (bool backward = false; sweep(backward); backward = !backward) {
      }
      fresh |= mark(targets);
    }
    return fresh;
  }

 private:
  using Lanes = Workspace::Lanes;
  using Quad [[gnu::vector_size(32), gnu::may_alias]] = double;
  static constexpr size_t kQuads = Lanes::kCount / 4;

  Quad* quads(Vertex user) { return reinterpret_cast<Quad*>(space_.lanes[user].value.data()); }

  /// List i of the live arcs belongs to living_[i].
  void list_live_arcs() {
    Lists<Arc>& live = space_.live_arcs;
    live.starts.resize(1);
    size_t living = 0;
    uint32_t kept = 0;
    bits::for_each(width_, problem_.alive(), [&](Vertex user) {
      space_.order[living++] = user;
      const std::span<const Arc> arcs = problem_.strong_arcs(user);
      if (live.items.size() < kept + arcs.size()) live.items.resize(2 * (kept + arcs.size()) + 256);
      for (const Arc& arc : arcs) {
        live.items[kept] = arc;
        kept += bits::has(problem_.ties(user), arc.to) ? 1 : 0;
      }
      live.starts.push_back(kept);
      space_.work += 10 + arcs.size();
    });
    living_ = std::span(space_.order).first(living);
  }

  /// Returns whether any influence that is high enough to matter grew.
  bool sweep(bool backward) {
    decltype(Quad{} > Quad{}) grew{};
    for (size_t step = 0; step < living_.size(); ++step) {
      const size_t list = backward ? living_.size() - 1 - step : step;
      Quad best[kQuads] = {};  // NOLINT(*-avoid-c-arrays): std::array drops the vector attribute
      for (const Arc& arc : space_.live_arcs[list]) {
        const Quad* onward = quads(arc.to);
#pragma GCC unroll 4
        for (size_t i = 0; i < kQuads; ++i) {
          const Quad path = onward[i] * arc.influence;
          best[i] = path > best[i] ? path : best[i];
        }
      }
      Quad* known = quads(living_[list]);
#pragma GCC unroll 4
      for (size_t i = 0; i < kQuads; ++i) {
        grew |= (best[i] > known[i]) & (best[i] >= least_);
        known[i] = best[i] > known[i] ? best[i] : known[i];
      }
    }
    budget_.spend(8 * living_.size() + 2 * size_t{space_.live_arcs.starts.back()});
    return (grew[0] | grew[1] | grew[2] | grew[3]) != 0;
  }

  bool mark(std::span<const Vertex> targets) {
    bits::Word* weak = space_.rows[0].data();
    bool fresh = false;
    for (size_t lane = 0; lane < targets.size(); ++lane) {
      bits::clear(width_, weak);
      for (const Vertex user : living_) {
        weak[user / 64] |= bits::Word{space_.lanes[user].value[lane] < least_} << user % 64;
      }
      bits::subtract(width_, weak, problem_.conflicts(targets[lane]));
      bits::for_each(width_, weak, [&](Vertex user) {
        problem_.add_conflict(user, targets[lane]);
        fresh = true;
      });
    }
    space_.work += 2 * targets.size() * living_.size();
    return fresh;
  }

  Width width_;
  Subproblem& problem_;
  Workspace& space_;
  Budget& budget_;
  double least_;
  std::span<const Vertex> living_;
};

}  // namespace kith
