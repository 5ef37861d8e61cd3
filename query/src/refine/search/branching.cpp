#include "query/src/refine/search/branching.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "query/src/refine/relax/clique_cuts.h"

namespace kith {

Branching::Branching(const NodeSolver& solver, Node& node, double bound,
                     std::span<const Vertex> at_fault)
    : solver_(solver), problem_(node.problem), program_(node.relaxation.program()), bound_(bound) {
  program_.restrict_to(problem_, solver.budget());
  const size_t words = problem_.words();
  const std::vector<bits::Word> present = program_.pulled_above(problem_, kLeastShare);
  const std::vector<float> support = weigh_support(present.data(), at_fault);
  uint64_t work = 0;
  for (const Vertex user : problem_.living()) {
    if (solver.reducer().conflict_count(user) == 0) continue;
    float clash = 0;
    for (size_t i = 0; i < words; ++i) {
      bits::for_each_in_word(problem_.conflicts(user)[i] & present[i], i, [&](Vertex other) {
        clash += program_.share(other);
        work += 2;
      });
    }
    undecided_.push_back({user, program_.share(user), clash, support[user]});
    work += 100 + 4 * words;
  }
  solver.budget().spend(work);
}

/// Each who has a share spreads it over their ties.
std::vector<float> Branching::weigh_support(const bits::Word* present,
                                            std::span<const Vertex> at_fault) {
  // A community can do without any other member, but is lost with a forced one.
  constexpr float kWeightOfForced = 20;
  constexpr float kWeightAtFault = 100;
  const size_t words = problem_.words();
  std::vector<float> support(problem_.size(), 0.01F);
  std::vector<Vertex> tied;
  bits::for_each(words, present, [&](Vertex member) {
    tied.clear();
    bits::for_each(words, problem_.ties(member), [&](Vertex other) { tied.push_back(other); });
    float shares = 1;
    for (const Vertex other : tied) shares += program_.share(other);
    float weight = bits::has(problem_.forced(), member) ? kWeightOfForced : 1;
    if (std::ranges::binary_search(at_fault, member)) weight = kWeightAtFault;
    for (const Vertex other : tied) support[other] += weight * program_.share(member) / shares;
    solver_.budget().spend(3 * words + 5 * tied.size());
  });
  return support;
}

bool Branching::drops(Vertex user, double bound_with) {
  if (bound_with >= solver_.goal()) return false;
  bits::remove(problem_.alive(), user);
  solver_.tuning().note(Path::DropByProbing);
  return true;
}

size_t Branching::probe() {
  constexpr int kSweeps = 6;
  constexpr size_t kBatch = LinearProgram::kAssumptionsAtOnce;
  std::ranges::sort(undecided_, std::greater(), [](const Undecided& one) {
    return std::pair(one.clash * (1 - one.share), one.user);
  });
  std::vector<Assumption> batch;
  for (auto next = undecided_.begin();
       next != undecided_.end() && next->clash > bound_ - solver_.goal();) {
    batch.clear();
    for (; next != undecided_.end() && batch.size() < kBatch; ++next) {
      batch.push_back({next->user, true});
    }
    const LinearProgram::Bounds bounds =
        program_.bounds_under(batch, problem_, kSweeps, solver_.reducer());
    size_t dropped = 0;
    for (size_t lane = 0; lane < batch.size(); ++lane) {
      dropped += drops(batch[lane].user, bounds[lane]) ? 1 : 0;
    }
    if (4 * dropped < 3 * kBatch) break;
  }
  return std::erase_if(
      undecided_, [&](const Undecided& one) { return !bits::has(problem_.alive(), one.user); });
}

std::vector<Branch> Branching::choose() {
  constexpr int kSweeps = 12;
  constexpr size_t kBatch = LinearProgram::kAssumptionsAtOnce;
  const double gap = bound_ - solver_.floor();
  std::ranges::sort(undecided_, std::greater(), [&](const Undecided& one) {
    const double if_left_out = (one.share + 0.03) * one.support;
    return std::pair(if_left_out * std::min<double>(one.clash, 2 * gap), one.user);
  });
  std::vector<Branch> best;
  double best_score = 0;
  std::vector<Assumption> batch;
  size_t compared = 0;
  for (auto next = undecided_.begin(); next != undecided_.end() && compared < kBatch / 2;) {
    auto tried = next;
    batch.clear();
    for (; next != undecided_.end() && batch.size() < kBatch; ++next) {
      batch.insert(batch.end(), {{next->user, false}, {next->user, true}});
    }
    const LinearProgram::Bounds bounds =
        program_.bounds_under(batch, problem_, kSweeps, solver_.reducer());
    for (size_t lane = 0; tried != next; lane += 2, ++tried) {
      if (drops(tried->user, bounds[lane + 1])) continue;
      ++compared;
      // The program knows only the support that it has rows for.
      const double unseen = 0.05 * tried->support * std::min(1.0, 0.15 + 4 * tried->share);
      const double if_left_out = std::min(std::max(bound_ - bounds[lane], 0.0), gap) + unseen;
      const double score = if_left_out * std::max(bound_ - bounds[lane + 1], 0.05);
      if (!best.empty() && score <= best_score) continue;
      best_score = score;
      best = {{nullptr, batch[lane], bounds[lane]}, {nullptr, batch[lane + 1], bounds[lane + 1]}};
    }
  }
  return best;
}

}  // namespace kith
