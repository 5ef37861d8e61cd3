#include "query/src/refine/search/branching.h"

#include <algorithm>
#include <functional>
#include <map>
#include <utility>

#include "query/src/refine/relax/clique_cuts.h"
#include "query/src/refine/rules/kernel.h"
#include "query/src/refine/search/biclique.h"
#include "query/src/refine/search/survey.h"

namespace kith {
namespace {

constexpr size_t kBatch = LinearProgram::kAssumptionsAtOnce;
constexpr int kSweepsToCompare = 12;

}  // namespace

Branching::Branching(const NodeSolver& solver, Node& node, double bound,
                     std::span<const Vertex> at_fault)
    : solver_(solver), problem_(node.problem), program_(node.relaxation.program()), bound_(bound) {
  program_.restrict_to(problem_, solver.budget());
  run_kernel(solver.reducer().allows_vectors(), [&] { list_undecided(at_fault); });
}

void Branching::list_undecided(std::span<const Vertex> at_fault) {
  const size_t words = problem_.words();
  const std::vector<bits::Word> present = program_.pulled_above(problem_, kLeastShare);
  const std::vector<float> support = weigh_support(
      problem_, present.data(), at_fault, [&](Vertex user) { return program_.share(user); },
      solver_.budget());
  uint64_t work = 0;
  for (const Vertex user : problem_.living()) {
    if (solver_.reducer().conflict_count(user) == 0) continue;
    float clash = 0;
    for (size_t i = 0; i < words; ++i) {
      bits::for_each_in_word(problem_.conflicts(user)[i] & present[i], i, [&](Vertex other) {
        clash += program_.share(other);
        work += 2;
      });
    }
    undecided_.push_back({user, program_.share(user), clash, 0.01F + support[user]});
    work += 100 + 4 * words;
  }
  solver_.budget().spend(work);
}

bool Branching::drops(Vertex user, double bound_with) {
  if (bound_with >= solver_.goal()) return false;
  bits::remove(problem_.alive(), user);
  solver_.tuning().note(Path::DropByProbing);
  return true;
}

size_t Branching::probe() {
  constexpr int kSweeps = 6;
  std::ranges::sort(undecided_, std::greater(), [](const Undecided& one) {
    return std::pair(one.clash * (1 - one.share), one.user);
  });
  std::vector<Assumption> batch;
  for (auto next = undecided_.begin();
       next != undecided_.end() && next->clash > bound_ - solver_.goal();) {
    batch.clear();
    for (; next != undecided_.end() && batch.size() < kBatch; ++next) {
      batch.push_back(Assumption::with(next->user));
    }
    const LinearProgram::Bounds bounds =
        program_.bounds_under(batch, problem_, kSweeps, solver_.reducer());
    size_t dropped = 0;
    for (size_t lane = 0; lane < batch.size(); ++lane) {
      dropped += drops(batch[lane].member, bounds[lane]) ? 1 : 0;
    }
    if (4 * dropped < 3 * kBatch) break;
  }
  return std::erase_if(
      undecided_, [&](const Undecided& one) { return !bits::has(problem_.alive(), one.user); });
}

double Branching::gain(double bound) const {
  return std::min(std::max(bound_ - bound, 0.0), bound_ - solver_.floor());
}

void Branching::compare(double score, Branch one, Branch other) {
  if (!best_.empty() && score <= best_score_) return;
  best_score_ = score;
  best_ = {std::move(one), std::move(other)};
}

std::vector<Branch> Branching::choose(std::span<const Vertex> torn) && {
  compare_torn(torn);
  if (!best_.empty()) return std::move(best_);
  compare_users();
  if (!best_.empty()) compare_bicliques();
  return std::move(best_);
}

/// Tries those who are named most often.
void Branching::compare_torn(std::span<const Vertex> torn) {
  // Either way a failure ends, which the program cannot foresee.
  constexpr double kUnseen = 0.5;
  std::map<Vertex, int> mentions;
  for (const Vertex user : torn) {
    if (bits::has(problem_.alive(), user) && !bits::has(problem_.forced(), user)) ++mentions[user];
  }
  std::vector<Assumption> batch;
  while (!mentions.empty() && batch.size() < kBatch) {
    const auto most = std::ranges::max_element(mentions, {}, [](auto one) { return one.second; });
    batch.insert(batch.end(), {Assumption::without({most->first}), Assumption::with(most->first)});
    mentions.erase(most);
  }
  if (batch.empty()) return;
  const LinearProgram::Bounds bounds =
      program_.bounds_under(batch, problem_, kSweepsToCompare, solver_.reducer());
  for (size_t lane = 0; lane < batch.size(); lane += 2) {
    compare((gain(bounds[lane]) + kUnseen) * (gain(bounds[lane + 1]) + kUnseen),
            {nullptr, batch[lane], bounds[lane]}, {nullptr, batch[lane + 1], bounds[lane + 1]});
  }
}

void Branching::compare_users() {
  const double gap = bound_ - solver_.floor();
  std::ranges::sort(undecided_, std::greater(), [&](const Undecided& one) {
    const double if_left_out = (one.share + 0.03) * one.support;
    return std::pair(if_left_out * std::min<double>(one.clash, 2 * gap), one.user);
  });
  std::vector<Assumption> batch;
  size_t compared = 0;
  for (auto next = undecided_.begin(); next != undecided_.end() && compared < kBatch / 2;) {
    auto tried = next;
    batch.clear();
    for (; next != undecided_.end() && batch.size() < kBatch; ++next) {
      batch.insert(batch.end(), {Assumption::without({next->user}), Assumption::with(next->user)});
    }
    const LinearProgram::Bounds bounds =
        program_.bounds_under(batch, problem_, kSweepsToCompare, solver_.reducer());
    for (size_t lane = 0; tried != next; lane += 2, ++tried) {
      if (drops(tried->user, bounds[lane + 1])) continue;
      ++compared;
      // The program knows only the support that it has rows for.
      const double unseen = 0.05 * tried->support * std::min(1.0, 0.15 + 4 * tried->share);
      compare((gain(bounds[lane]) + unseen) * std::max(bound_ - bounds[lane + 1], 0.05),
              {nullptr, batch[lane], bounds[lane]}, {nullptr, batch[lane + 1], bounds[lane + 1]});
    }
  }
}

void Branching::compare_bicliques() {
  // With many gone on both sides, the rules find more than the program foresees.
  constexpr double kBonus = 1.5;
  std::ranges::sort(undecided_, std::greater(), [](const Undecided& one) {
    return std::pair(one.clash * one.share, one.user);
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
  const LinearProgram::Bounds bounds =
      program_.bounds_under(batch, problem_, kSweepsToCompare, solver_.reducer());
  for (size_t lane = 0; lane < batch.size(); lane += 2) {
    const double score = kBonus * gain(bounds[lane]) * gain(bounds[lane + 1]);
    if (score > best_score_) solver_.tuning().note(Path::BranchOnBiclique);
    compare(score, {nullptr, batch[lane], bounds[lane]},
            {nullptr, batch[lane + 1], bounds[lane + 1]});
  }
}

}  // namespace kith
