// Separator inequalities, as in integer programs for s-clubs, extended to triangles and influence.
//
// A user is *present* if their primal value is above 0. Suppose that two present users fail a limit
// on paths among the present. Every path that meets the limit then begins with a tie that needs
// absent users for its triangles, or has a first absent user. A community that holds both users
// holds one of these *supporters*.
#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "query/src/refine/relax/ego.h"
#include "query/src/refine/relax/relaxation.h"
#include "query/src/refine/rules/cheapest_paths.h"
#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/rules/landmarks.h"

namespace kith {
namespace {

/// Two present users who fail a limit on paths among the present.
struct Failure {
  Vertex user = 0;
  Vertex target = 0;
  /// Where the user's paths come to an absent user, and what they have cost by then.
  std::vector<CostArc> exits;
};

template <class Width>
class SupportCuts {
 public:
  SupportCuts(Width width, float least_primal, Subproblem& problem, LinearProgram& program,
              Reducer& reducer)
      : width_(width),
        problem_(problem),
        program_(program),
        reducer_(reducer),
        taken_(program.users_above(problem, least_primal)) {
    for (const Vertex user : active_users_) {
      (bits::has(present_.data(), user) ? insiders_ : outsiders_).push_back(user);
    }
    budget_.spend(12 * problem.size());
  }

  std::vector<Vertex> run(std::span<const Vertex> users) && {
    if (problem_.has_inward_arcs() &&
        users.size() * insiders_.size() >= reducer_.thresholds().pairs_worth_landmarks) {
      landmarks_.emplace(problem_, insiders_, budget_);
    }
    for (const Vertex user : users) {
      bits::Word* core = core_.data();
      ego_.find_core(user, core);
      if (bits::first(width_, core) == bits::kNone) {
        cut_untied(user, core);
      } else if (!cut_by_hops(user, core) && problem_.has_inward_arcs()) {
        for (const Direction direction : {kOutward, kInward}) queue_check(direction, user, core);
      }
    }
    for (const Direction direction : {kOutward, kInward}) check_influence(direction);
    for (const Direction direction : {kOutward, kInward}) cut_by_influence(direction);
    return std::move(cut_);
  }

 private:
  static constexpr size_t kLanes = CheapestPaths::kLanes;
  using Row = std::vector<bits::Word>;

  /// Users whose paths are sought together, and the ties with which each may begin.
  struct Batch {
    std::vector<Vertex> users;
    Row cores;
  };

  float primal_of_supporters() const {
    float sum = 0;
    for (const Vertex supporter : supporters_) sum += program_.primal(supporter);
    return sum;
  }
  float excess_of(Vertex a, Vertex b) const { return program_.primal(a) + program_.primal(b) - 1; }

  void cut_untied(Vertex user, const bits::Word* core) {
    const bits::Word* conflicts = problem_.conflicts(user);
    bits::assign(width_, ways_.data(), [&](size_t i) {
      return problem_.ties(user)[i] & problem_.active()[i] & ~conflicts[i];
    });
    supporters_.clear();
    ego_.find_supporters(user, core, ways_.data(), conflicts, program_, supporters_);
    if (program_.primal(user) - primal_of_supporters() < kPrimalTolerance) return;
    program_.add_row({&user, 1}, supporters_, 0);
    reducer_.thresholds().note(Path::CutByTruss);
    cut_.push_back(user);
  }

  /// `ways_` has those of the user's ties over which the limit can be met, and `supporters_` the
  /// exits from which it can.
  bool cut_pair(Vertex user, Vertex target, const bits::Word* core) {
    const bits::Word* barred = problem_.conflicts(target);
    bits::subtract(width_, ways_.data(), core);
    bits::subtract(width_, ways_.data(), barred);
    std::erase_if(supporters_, [&](Vertex exit) { return bits::has(barred, exit); });
    ego_.find_supporters(user, core, ways_.data(), barred, program_, supporters_);
    std::ranges::sort(supporters_);
    supporters_.erase(std::ranges::unique(supporters_).begin(), supporters_.end());
    if (!add_pair_cut(target, user, supporters_, problem_, program_, budget_)) return false;
    cut_.push_back(user);
    return true;
  }

  /// Adds to `reached` those who are tied to `frontier`, and makes them the frontier.
  void take_a_hop(Row& frontier, Row& reached, const bits::Word* among) {
    bits::clear(width_, next_.data());
    uint64_t rows = 4;
    bits::for_each(width_, frontier.data(), [&](Vertex user) {
      bits::unite(width_, next_.data(), problem_.ties(user));
      ++rows;
    });
    bits::assign(width_, frontier.data(),
                 [&](size_t i) { return next_[i] & among[i] & ~reached[i]; });
    bits::unite(width_, reached.data(), frontier.data());
    budget_.spend(rows * (5 + width_ / 2));
  }

  bool cut_by_hops(Vertex user, const bits::Word* core) {
    const uint32_t max_hops = std::min<uint32_t>(reducer_.criteria().max_hops, problem_.size());
    Failure failure{user, bits::kNone};
    bits::copy(width_, frontier_.data(), core);
    bits::assign(width_, reached_.data(),
                 [&](size_t i) { return core[i] | problem_.conflicts(user)[i]; });
    bits::add(reached_.data(), user);
    for (uint32_t hops = 2; hops <= max_hops; ++hops) {
      if (bits::is_subset(width_, present_.data(), reached_.data())) return false;
      if (bits::first(width_, frontier_.data()) == bits::kNone) break;
      take_a_hop(frontier_, reached_, problem_.active());
      for (size_t i = 0; i < width_ && hops < max_hops; ++i) {
        bits::for_each_in_word(frontier_[i] & ~present_[i], i, [&](Vertex exit) {
          failure.exits.push_back({static_cast<uint16_t>(exit), static_cast<uint16_t>(hops)});
        });
      }
      bits::intersect(width_, frontier_.data(), present_.data());
    }
    for (size_t i = 0; i < width_; ++i) {
      bits::for_each_in_word(present_[i] & ~reached_[i], i, [&](Vertex other) {
        if (failure.target == bits::kNone ||
            program_.unclipped(other) > program_.unclipped(failure.target)) {
          failure.target = other;
        }
      });
    }
    if (failure.target == bits::kNone || excess_of(user, failure.target) < kPrimalTolerance)
      return false;
    find_ways_by_hops(failure, max_hops);
    if (!cut_pair(user, failure.target, core)) return false;
    reducer_.thresholds().note(Path::CutByHops);
    return true;
  }

  void find_ways_by_hops(const Failure& failure, uint32_t max_hops) {
    supporters_.clear();
    bits::clear(width_, frontier_.data());
    bits::add(frontier_.data(), failure.target);
    reached_ = frontier_;
    for (uint32_t hops = 1; hops < max_hops && bits::first(width_, frontier_.data()) != bits::kNone;
         ++hops) {
      take_a_hop(frontier_, reached_, problem_.active());
      for (const CostArc exit : failure.exits) {
        if (exit.cost + hops <= max_hops && bits::has(frontier_.data(), exit.to)) {
          supporters_.push_back(exit.to);
        }
      }
      budget_.spend(2 * failure.exits.size());
    }
    bits::assign(width_, ways_.data(),
                 [&](size_t i) { return problem_.ties(failure.user)[i] & reached_[i]; });
  }

  void queue_check(Direction direction, Vertex user, const bits::Word* core) {
    const auto is_in_core = [&](Vertex other) { return bits::has(core, other); };
    if (landmarks_ && landmarks_->certifies(user, direction, is_in_core)) return;
    Batch& batch = batches_[direction];
    batch.users.push_back(user);
    batch.cores.insert(batch.cores.end(), core, core + width_);
    if (batch.users.size() == kLanes) check_influence(direction);
  }

  /// Notes for each user of the batch the strongest whom they fail, and for the forced some more.
  void check_influence(Direction direction) {
    const Batch batch = std::exchange(batches_[direction], {});
    const std::vector<Vertex>& users = batch.users;
    if (users.empty()) return;
    CheapestPaths paths(problem_, reducer_.workspace(), budget_);
    paths.start(users, direction, 0, [&](size_t lane, Vertex other) {
      return bits::has(&batch.cores[lane * width_], other);
    });
    paths.reach(insiders_);
    std::array<std::optional<Vertex>, kLanes> targets{};
    for (const Vertex other : insiders_) {
      bits::for_each_in_word(paths.beyond_limit(other), 0, [&](size_t lane) {
        if (problem_.is_forced(users[lane]) && extra_failures_ < kLanes) {
          ++extra_failures_;
          note_failure(paths, direction, lane, users[lane], other);
        } else if (!targets[lane] ||
                   program_.unclipped(other) > program_.unclipped(*targets[lane])) {
          targets[lane] = other;
        }
      });
    }
    for (size_t lane = 0; lane < users.size(); ++lane) {
      if (targets[lane]) note_failure(paths, direction, lane, users[lane], *targets[lane]);
    }
    budget_.spend(8 * insiders_.size());
  }

  void note_failure(CheapestPaths& paths, Direction direction, size_t lane, Vertex user,
                    Vertex target) {
    if (excess_of(user, target) < kPrimalTolerance) return;
    Failure& failure = failures_[direction].emplace_back(Failure{user, target});
    for (const Vertex exit : outsiders_) {
      const uint16_t cost = paths.cost(exit, lane);
      if (cost < CheapestPaths::kTooHigh && !bits::has(problem_.conflicts(failure.user), exit)) {
        failure.exits.push_back({static_cast<uint16_t>(exit), cost});
      }
    }
    budget_.spend(100 + 5 * outsiders_.size());
  }

  /// Searches back from the targets, among all active users. Many failures share their target.
  void cut_by_influence(Direction direction) {
    std::vector<Failure>& failures = failures_[direction];
    std::ranges::stable_sort(failures, {}, &Failure::target);
    for (auto next = failures.begin(); next != failures.end();) {
      auto failure = next;
      std::vector<Vertex> targets;
      for (; next != failures.end(); ++next) {
        if (!targets.empty() && targets.back() == next->target) continue;
        if (targets.size() == kLanes) break;
        targets.push_back(next->target);
      }
      CheapestPaths paths(problem_, reducer_.workspace(), budget_);
      paths.start(targets, direction == kOutward ? kInward : kOutward);
      paths.spread_through(active_users_);
      for (size_t lane = 0; failure != next; ++failure) {
        if (targets[lane] != failure->target) ++lane;
        find_ways_by_influence(*failure, direction, paths, lane);
        ego_.find_core(failure->user, core_.data());
        if (cut_pair(failure->user, failure->target, core_.data())) {
          reducer_.thresholds().note(Path::CutByInfluence);
        }
      }
    }
  }

  void find_ways_by_influence(const Failure& failure, Direction direction, CheapestPaths& to_target,
                              size_t lane) {
    const auto leads_there = [&](CostArc arc) {
      return problem_.is_active(arc.to) &&
             arc.cost + to_target.cost(arc.to, lane) <= CostArc::kCostLimit;
    };
    supporters_.clear();
    for (const CostArc exit : failure.exits) {
      if (leads_there(exit)) supporters_.push_back(exit.to);
    }
    bits::clear(width_, ways_.data());
    const std::span<const CostArc> arcs = problem_.arcs(direction, failure.user);
    for (const CostArc arc : arcs) {
      if (leads_there(arc)) bits::add(ways_.data(), arc.to);
    }
    bits::intersect(width_, ways_.data(), problem_.ties(failure.user));
    budget_.spend(100 + 3 * (failure.exits.size() + arcs.size()));
  }

  Width width_;
  Subproblem& problem_;
  LinearProgram& program_;
  Reducer& reducer_;
  Budget& budget_ = reducer_.budget();
  /// Those with whom a path may begin, and those through whom it may go on.
  Row taken_;
  Row present_ = program_.users_above(problem_, kPrimalTolerance);
  std::vector<Vertex> active_users_ = problem_.active_users();
  /// The active users who are present, and those who are absent.
  std::vector<Vertex> insiders_;
  std::vector<Vertex> outsiders_;
  EgoNetwork<Width> ego_{width_, problem_, reducer_.criteria().k, taken_.data(), budget_};
  std::optional<Landmarks> landmarks_;

  std::array<Batch, 2> batches_;
  Row core_ = Row(width_);
  std::array<std::vector<Failure>, 2> failures_;
  size_t extra_failures_ = 0;
  Row ways_ = Row(width_);
  Row frontier_ = Row(width_);
  Row reached_ = Row(width_);
  Row next_ = Row(width_);
  std::vector<Vertex> supporters_;
  std::vector<Vertex> cut_;
};

}  // namespace

std::vector<Vertex> add_support_cuts(std::span<const Vertex> users, float least_primal,
                                     Subproblem& problem, LinearProgram& program,
                                     Reducer& reducer) {
  return run_kernel(reducer.allows_vectors(), problem.words(), [&](auto width) {
    return SupportCuts(width, least_primal, problem, program, reducer).run(users);
  });
}

}  // namespace kith
