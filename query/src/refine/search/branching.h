// Probing and strong branching. Taking a user in drops those they conflict with, and leaving them
// out drops those they support.
#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/search/search.h"
#include "query/src/refine/search/support.h"

namespace kith {

/// Tries users out on a node's linear program. Whoever is seen to be in no better community is
/// dropped from the node.
class Branching {
 public:
  /// It goes by the conflicts that the node had when it was last settled. `bound` is that of its
  /// program's present duals. Those `at_fault` are known to lack support, and ascend.
  Branching(const NodeSolver& solver, Node& node, double bound, std::span<const Vertex> at_fault)
      : solver_(solver),
        problem_(node.problem),
        program_(node.relaxation.program()),
        bound_(bound) {
    program_.restrict_to(problem_, solver.budget());
    run_kernel(solver.reducer().allows_vectors(), [&] { list_undecided(at_fault); });
  }

  /// Tries those who clash most, for as long as each batch drops some. Returns how many were.
  size_t probe() {
    std::ranges::sort(undecided_, std::greater(), [](const Undecided& one) {
      return std::pair(one.clash * (1 - one.primal), one.user);
    });
    std::vector<Assumption> batch;
    for (auto next = undecided_.begin();
         next != undecided_.end() && next->clash > bound_ - solver_.goal();) {
      batch.clear();
      for (; next != undecided_.end() && batch.size() < kBatch; ++next) {
        batch.push_back(Assumption::with(next->user));
      }
      const Bounds bounds = bounds_under(batch);
      size_t dropped = 0;
      for (size_t lane = 0; lane < batch.size(); ++lane) {
        dropped += drops(batch[lane].member, bounds[lane]) ? 1 : 0;
      }
      if (dropped == 0) break;
    }
    return std::erase_if(undecided_,
                         [&](const Undecided& one) { return !problem_.is_active(one.user); });
  }

  /// Strong branching among the most promising few, or among the `fractional` of LazyOutcome if
  /// there are any. The two branches have no parent yet. There are none if all of those are
  /// dropped.
  std::vector<Branch> choose(std::span<const Vertex> fractional) && {
    compare_fractional(fractional);
    if (!best_.empty()) return std::move(best_);
    compare_users();
    if (!best_.empty()) compare_bicliques();
    return std::move(best_);
  }

 private:
  using Bounds = LinearProgram::Bounds;
  static constexpr size_t kBatch = LinearProgram::kAssumptionsAtOnce;
  static constexpr int kSweeps = 12;

  /// An active user who has a conflict.
  struct Undecided {
    Vertex user = 0;
    float primal = 0;
    /// The sum of the primal values of those with whom they conflict.
    float clash = 0;
    /// As weigh_support() gives it.
    float support = 0;
  };

  void list_undecided(std::span<const Vertex> at_fault) {
    const size_t words = problem_.words();
    const std::vector<bits::Word> present = program_.users_above(problem_, kPrimalTolerance);
    const std::vector<float> support = weigh_support(
        problem_, present.data(), at_fault, [&](Vertex user) { return program_.primal(user); },
        solver_.budget());
    uint64_t work = 0;
    for (const Vertex user : problem_.active_users()) {
      if (solver_.reducer().conflict_count(user) == 0) continue;
      float clash = 0;
      for (size_t i = 0; i < words; ++i) {
        bits::for_each_in_word(problem_.conflicts(user)[i] & present[i], i, [&](Vertex other) {
          clash += program_.primal(other);
          work += 2;
        });
      }
      undecided_.push_back({user, program_.primal(user), clash, 0.01F + support[user]});
      work += 100 + 4 * words;
    }
    solver_.budget().spend(work);
  }

  /// Drops the user if the bound with them as a member is too low, and returns whether it did.
  bool drops(Vertex user, double bound_with) {
    if (bound_with >= solver_.goal()) return false;
    bits::remove(problem_.active(), user);
    solver_.thresholds().note(Path::DropByProbing);
    return true;
  }

  /// How much of the gap a branch with this bound closes.
  double gain(double bound) const {
    return std::min(std::max(bound_ - bound, 0.0), bound_ - solver_.floor());
  }

  Bounds bounds_under(std::span<const Assumption> batch) const {
    return program_.bounds_under(batch, problem_, kSweeps, solver_.reducer());
  }

  /// Keeps the two branches of `lane` and the next, if they score highest so far.
  void compare(double score, std::span<const Assumption> batch, const Bounds& bounds, size_t lane) {
    if (!best_.empty() && score <= best_score_) return;
    best_score_ = score;
    best_ = {{nullptr, batch[lane], bounds[lane]}, {nullptr, batch[lane + 1], bounds[lane + 1]}};
  }

  /// Tries those who are named most often.
  void compare_fractional(std::span<const Vertex> fractional) {
    // Both branches resolve a failure, which is a gain that the program does not see.
    constexpr double kUnseen = 0.5;
    std::map<Vertex, int> mentions;
    for (const Vertex user : fractional) {
      if (problem_.is_active(user) && !problem_.is_forced(user)) ++mentions[user];
    }
    std::vector<Assumption> batch;
    while (!mentions.empty() && batch.size() < kBatch) {
      const auto most = std::ranges::max_element(mentions, {}, [](auto one) { return one.second; });
      batch.insert(batch.end(),
                   {Assumption::without({most->first}), Assumption::with(most->first)});
      mentions.erase(most);
    }
    if (batch.empty()) return;
    const Bounds bounds = bounds_under(batch);
    for (size_t lane = 0; lane < batch.size(); lane += 2) {
      compare((gain(bounds[lane]) + kUnseen) * (gain(bounds[lane + 1]) + kUnseen), batch, bounds,
              lane);
    }
  }

  void compare_users() {
    const double gap = bound_ - solver_.floor();
    std::ranges::sort(undecided_, std::greater(), [&](const Undecided& one) {
      const double if_left_out = (one.primal + 0.03) * one.support;
      return std::pair(if_left_out * std::min<double>(one.clash, 2 * gap), one.user);
    });
    std::vector<Assumption> batch;
    size_t compared = 0;
    for (auto next = undecided_.begin(); next != undecided_.end() && compared < kBatch / 2;) {
      auto tried = next;
      batch.clear();
      for (; next != undecided_.end() && batch.size() < kBatch; ++next) {
        batch.insert(batch.end(),
                     {Assumption::without({next->user}), Assumption::with(next->user)});
      }
      const Bounds bounds = bounds_under(batch);
      for (size_t lane = 0; tried != next; lane += 2, ++tried) {
        if (drops(tried->user, bounds[lane + 1])) continue;
        ++compared;
        // The program knows only the support that it has rows for.
        const double unseen = 0.05 * tried->support * std::min(1.0, 0.15 + 4 * tried->primal);
        compare((gain(bounds[lane]) + unseen) * std::max(bound_ - bounds[lane + 1], 0.05), batch,
                bounds, lane);
      }
    }
  }

  void compare_bicliques() {
    // With many gone on both sides, the rules find more than the program foresees.
    constexpr double kBonus = 1.5;
    std::ranges::sort(undecided_, std::greater(), [](const Undecided& one) {
      return std::pair(one.clash * one.primal, one.user);
    });
    std::vector<Vertex> users;
    for (const Undecided& one : undecided_) {
      if (one.clash > 0) users.push_back(one.user);
    }
    std::vector<Assumption> batch;
    for (Biclique& sides :
         find_bicliques(std::move(users), kBatch / 2, problem_, program_, solver_.reducer())) {
      for (std::vector<Vertex>& side : sides) batch.push_back(Assumption::without(std::move(side)));
    }
    if (batch.empty()) return;
    const Bounds bounds = bounds_under(batch);
    for (size_t lane = 0; lane < batch.size(); lane += 2) {
      const double score = kBonus * gain(bounds[lane]) * gain(bounds[lane + 1]);
      if (score > best_score_) solver_.thresholds().note(Path::BranchOnBiclique);
      compare(score, batch, bounds, lane);
    }
  }

  const NodeSolver& solver_;
  Subproblem& problem_;
  LinearProgram& program_;
  double bound_;
  std::vector<Undecided> undecided_;
  std::vector<Branch> best_;
  double best_score_ = 0;
};

}  // namespace kith
