#include "query/src/refine/search/rounding.h"

#include <algorithm>
#include <utility>

#include "query/src/refine/relax/lazy_cuts.h"
#include "query/src/refine/search/dive.h"

namespace kith {
namespace {

constexpr int kMostRoundsOfCutting = 5;

}  // namespace

/// Those with the largest shares, as far as they do not conflict.
std::vector<bits::Word> Rounding::round_shares() const {
  const LinearProgram& program = node_.relaxation.program();
  std::vector<bits::Word> kept = program.pulled_above(problem_, 0.3F);
  std::vector<std::pair<float, Vertex>> order;
  bits::for_each(kept.size(), kept.data(),
                 [&](Vertex user) { order.emplace_back(-program.pull(user), user); });
  std::ranges::sort(order);
  for (const auto& [pull, user] : order) {
    if (bits::has(kept.data(), user)) problem_.strike_conflicts(user, kept.data());
  }
  solver_.budget().spend(order.size() * (60 + kept.size()));
  return kept;
}

/// Far above the best, a solution with many torn users says little about any community.
bool Rounding::is_worth_it(double bound) const {
  const LinearProgram& program = node_.relaxation.program();
  const auto torn = std::ranges::count_if(problem_.living(), [&](Vertex user) {
    return program.share(user) > 0.2F && program.share(user) < 0.8F;
  });
  return solver_.best().empty() || bound < solver_.goal() + 2 ||
         static_cast<double>(torn) < 0.1 * bound;
}

void Rounding::cut_lazily(std::span<const Vertex> users, const Subproblem& peeled) {
  LazyOutcome outcome =
      add_lazy_cuts(users, peeled, problem_, node_.relaxation.program(), solver_.reducer());
  wants_cutting_ = outcome.rows_added > 0 && rounds_of_cutting_++ < kMostRoundsOfCutting;
  torn_ = std::move(outcome.torn);
}

bool Rounding::run(double bound) {
  at_fault_.clear();
  torn_.clear();
  wants_cutting_ = false;
  if (!is_worth_it(bound)) return true;
  const std::vector<bits::Word> whole = round_shares();
  const uint32_t size = bits::count(problem_.words(), whole.data());
  if (size <= solver_.floor() || size + 2.0 < bound) return true;
  Subproblem peeled = solver_.copy_of(problem_);
  std::ranges::copy(whole, peeled.alive());
  solver_.reducer().peel(peeled);
  // Those who were at fault before mostly are again, and they cost far less to check than everyone.
  cut_lazily(node_.relaxation.suspects_among(peeled), peeled);
  if (!wants_cutting_) {
    find_those_at_fault(solver_.copy_of(peeled));
    cut_lazily(at_fault_, peeled);
  }
  return bound >= solver_.goal() && solver_.settle(problem_);
}

/// By all of the rules. What is left of `rounded` may be a better community.
void Rounding::find_those_at_fault(Subproblem rounded) {
  const std::vector<Vertex> users = rounded.living();
  Reducer& reducer = solver_.reducer();
  const bool holds_any = reducer.reduce(rounded, 1, true).has_value();
  for (const Vertex user : users) {
    if (holds_any ? bits::has(rounded.alive(), user) && reducer.conflict_count(user) == 0
                  : !bits::has(problem_.forced(), user)) {
      continue;
    }
    at_fault_.push_back(user);
    node_.relaxation.suspect(user);
  }
  if (holds_any) dive(solver_, std::move(rounded));
  // A pair that fails among all of the living too is better known as a conflict than as a row.
  if (at_fault_.size() <= Workspace::kLanes) reducer.check_influence_of(problem_, at_fault_);
}

}  // namespace kith
