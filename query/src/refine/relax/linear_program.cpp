#include "query/src/refine/relax/linear_program.h"

#include <type_traits>

#include "query/src/refine/rules/kernel.h"

namespace kith {
namespace {

/// The step of the proximal iteration. The stored duals are scaled by it.
constexpr float kProximalStep = 1.5F;
constexpr uint16_t kMostIdle = 5;
/// The unclipped value of a forced user, which no duals outweigh. A dropped user has its negative.
constexpr float kBigM = 1e9;
/// Far more than rounding can take from a bound.
constexpr double kRoundingMargin = 1e-6;

}  // namespace

struct LinearProgram::OwnValues {
  using Real = float;
  float& unclipped(size_t user) const { return program.unclipped_[user]; }
  float& centre(size_t user) const { return program.centre_[user]; }
  float& dual(size_t row) const { return program.rows_[row].dual; }

  LinearProgram& program;
};

LinearProgram::LinearProgram(const Subproblem& problem)
    : centre_(problem.size()), unclipped_(problem.size()) {
  for (size_t colour = 0; problem.has_kept_colours() && colour < problem.colours.size(); ++colour) {
    const std::span<const uint16_t> members = problem.colours[colour];
    add_row(std::vector<Vertex>(members.begin(), members.end()), {}, 1);
    rows_.back().dual = kProximalStep;
  }
}

/// A Newton step on the row's dual. Users whose unclipped value is far below 0 add nothing to the
/// slope.
template <class Values>
inline void LinearProgram::update_dual(size_t index, Values& values) const {
  using Real = typename Values::Real;
  const Row& row = rows_[index];
  Real& dual = values.dual(index);
  const Real zero{};
  const Real one = zero + 1;
  const Real far = zero - 0.25F;
  Real excess = zero - static_cast<float>(row.limit);
  Real moving = zero;
  const auto add_up = [&](std::span<const uint16_t> users, Real& sum) {
    for (const uint16_t user : users) {
      const Real unclipped = values.unclipped(user);
      const Real positive = unclipped > zero ? unclipped : zero;
      sum += positive < one ? positive : one;
      moving += unclipped > far ? one : zero;
    }
  };
  add_up(lhs_of(row), excess);
  Real rhs_sum = zero;
  add_up(rhs_of(row), rhs_sum);
  const Real step = (excess - rhs_sum) / (moving > one ? moving : one + one);
  const Real change = step > -dual ? step : -dual;
  if constexpr (std::is_same_v<Real, float>) {
    if (change == 0) return;
  }
  dual += change;
  for (const uint16_t user : lhs_of(row)) values.unclipped(user) -= change;
  for (const uint16_t user : rhs_of(row)) values.unclipped(user) += change;
}

template <class Values>
void LinearProgram::solve(int sweeps, Values& values) const {
  using Real = typename Values::Real;
  const Real zero{};
  const Real one = zero + 1;
  for (int sweep = 1; sweep <= sweeps; ++sweep) {
    for (size_t row = 0; row < rows_.size(); ++row) update_dual(row, values);
    if (sweep % 2 != 0 || sweep == sweeps) continue;
    for (size_t user = 0; user < unclipped_.size(); ++user) {
      const Real positive = values.unclipped(user) > zero ? values.unclipped(user) : zero;
      const Real primal = positive < one ? positive : one;
      values.unclipped(user) += primal - values.centre(user);
      values.centre(user) = primal;
    }
  }
}

void LinearProgram::add_row(std::span<const Vertex> lhs, std::span<const Vertex> rhs,
                            uint16_t limit) {
  rows_.push_back({static_cast<uint32_t>(entries_.size()), static_cast<uint16_t>(lhs.size()),
                   static_cast<uint16_t>(rhs.size()), limit});
  entries_.insert(entries_.end(), lhs.begin(), lhs.end());
  entries_.insert(entries_.end(), rhs.begin(), rhs.end());
  OwnValues values{*this};
  update_dual(rows_.size() - 1, values);
}

void LinearProgram::restrict_to(const Subproblem& problem, Budget& budget) {
  budget.spend(2 * work_per_sweep());
  const auto is_forced = [&](Vertex user) { return problem.is_forced(user); };
  for (Vertex user = 0; user < unclipped_.size(); ++user) {
    unclipped_[user] = problem.is_active(user) ? centre_[user] + kProximalStep : -kBigM;
    if (is_forced(user)) unclipped_[user] = kBigM;
  }
  uint32_t end = 0;
  const auto keep_active = [&](std::span<const uint16_t> users) {
    const uint32_t first = end;
    for (const uint16_t user : users) {
      entries_[end] = user;
      end += problem.is_active(user) ? 1 : 0;
    }
    return static_cast<uint16_t>(end - first);
  };
  size_t kept = 0;
  for (const Row old : rows_) {
    Row row = old;
    row.idle = row.dual > 0 ? 0 : row.idle + 1;
    if (row.idle > kMostIdle || std::ranges::any_of(rhs_of(old), is_forced)) continue;
    row.first = end;
    row.lhs = keep_active(lhs_of(old));
    row.rhs = keep_active(rhs_of(old));
    if (row.lhs <= row.limit) {
      end = row.first;
      continue;
    }
    for (const uint16_t user : lhs_of(row)) unclipped_[user] -= row.dual;
    for (const uint16_t user : rhs_of(row)) unclipped_[user] += row.dual;
    rows_[kept++] = row;
  }
  rows_.resize(kept);
  entries_.resize(end);
}

void LinearProgram::renumber(std::span<const Vertex> kept) {
  std::vector<uint16_t> renamed(unclipped_.size());
  for (Vertex user = 0; user < kept.size(); ++user) {
    renamed[kept[user]] = static_cast<uint16_t>(user);
    centre_[user] = centre_[kept[user]];
    unclipped_[user] = unclipped_[kept[user]];
  }
  centre_.resize(kept.size());
  unclipped_.resize(kept.size());
  for (uint16_t& user : entries_) user = renamed[user];
}

void LinearProgram::improve(int sweeps, Budget& budget) {
  budget.spend(sweeps * work_per_sweep());
  OwnValues values{*this};
  solve(sweeps, values);
}

std::vector<bits::Word> LinearProgram::users_above(const Subproblem& problem, float least) const {
  std::vector<bits::Word> row(problem.words());
  bits::for_each(problem.words(), problem.active(), [&](Vertex user) {
    row[user / 64] |= bits::Word{unclipped_[user] > least} << user % 64;
  });
  return row;
}

LinearProgram::DualSolution LinearProgram::dual_solution(const Subproblem& problem,
                                                         Budget& budget) const {
  budget.spend(work_per_sweep());
  DualSolution solution{kRoundingMargin, std::vector<double>(unclipped_.size(), 1)};
  for (const Row& row : rows_) {
    if (row.dual == 0) continue;
    const double dual = double{row.dual} / kProximalStep;
    solution.bound += dual * row.limit;
    for (const uint16_t user : lhs_of(row)) solution.reduced_costs[user] -= dual;
    for (const uint16_t user : rhs_of(row)) solution.reduced_costs[user] += dual;
  }
  bits::for_each(problem.words(), problem.active(), [&](Vertex user) {
    const double reduced_cost = solution.reduced_costs[user];
    solution.bound += problem.is_forced(user) ? reduced_cost : std::max(reduced_cost, 0.0);
  });
  return solution;
}

/// Copies of a program that differ in who is dropped or forced, one in each lane.
class LinearProgram::Variants {
 public:
  using Real = float __attribute__((vector_size(sizeof(float) * kAssumptionsAtOnce)));

  explicit Variants(const LinearProgram& program)
      : program_(program), unclipped_(users_), centres_(users_), duals_(program.rows()) {
    for (Vertex user = 0; user < users_; ++user) {
      unclipped(user) += program.unclipped_[user];
      centre(user) += program.centre_[user];
    }
    for (size_t row = 0; row < program.rows(); ++row) dual(row) += program.rows_[row].dual;
  }

  void assume(size_t lane, const Assumption& assumption, const Subproblem& problem) {
    const auto leave_out = [&](Vertex user) { unclipped(user)[lane] = -kBigM; };
    std::ranges::for_each(assumption.left_out, leave_out);
    if (assumption.member == bits::kNone) return;
    unclipped(assumption.member)[lane] = kBigM;
    bits::for_each(problem.words(), problem.conflicts(assumption.member), leave_out);
  }

  Real& unclipped(size_t user) { return unclipped_[user].lanes; }
  Real& centre(size_t user) { return centres_[user].lanes; }
  Real& dual(size_t row) { return duals_[row].lanes; }

  /// The bound of dual_solution() in each lane.
  Bounds bounds() const {
    Doubles objective = Doubles{} + kRoundingMargin;
    std::vector<ReducedCosts> reduced_costs(users_);
    for (size_t index = 0; index < duals_.size(); ++index) {
      const Row& row = program_.rows_[index];
      const Doubles dual =
          __builtin_convertvector(duals_[index].lanes, Doubles) * (1.0 / kProximalStep);
      objective += dual * static_cast<double>(row.limit);
      for (const uint16_t user : program_.lhs_of(row)) reduced_costs[user].lanes -= dual;
      for (const uint16_t user : program_.rhs_of(row)) reduced_costs[user].lanes += dual;
    }
    Bounds bounds{};
    for (size_t lane = 0; lane < bounds.size(); ++lane) bounds[lane] = objective[lane];
    for (Vertex user = 0; user < users_; ++user) {
      for (size_t lane = 0; lane < bounds.size(); ++lane) {
        const float unclipped = unclipped_[user].lanes[lane];
        const double reduced_cost = reduced_costs[user].lanes[lane];
        const double if_free = unclipped > -kBigM / 2 ? std::max(reduced_cost, 0.0) : 0;
        bounds[lane] += unclipped > kBigM / 2 ? reduced_cost : if_free;
      }
    }
    return bounds;
  }

 private:
  using Doubles = double __attribute__((vector_size(sizeof(double) * kAssumptionsAtOnce)));
  // The compiler aligns a vector only for the baseline processor, and AVX2 needs more.
  struct alignas(sizeof(Real)) Floats {
    Real lanes{};
  };
  struct alignas(sizeof(Doubles)) ReducedCosts {
    Doubles lanes = Doubles{} + 1;
  };

  const LinearProgram& program_;
  size_t users_ = program_.unclipped_.size();
  std::vector<Floats> unclipped_;
  std::vector<Floats> centres_;
  std::vector<Floats> duals_;
};

LinearProgram::Bounds LinearProgram::bounds_under(std::span<const Assumption> assumptions,
                                                  const Subproblem& problem, int sweeps,
                                                  const Reducer& reducer) const {
  reducer.budget().spend((sweeps + 1) * work_per_sweep() + 20 * unclipped_.size());
  return run_kernel(reducer.allows_vectors(), [&] {
    Variants variants(*this);
    for (size_t lane = 0; lane < assumptions.size(); ++lane) {
      variants.assume(lane, assumptions[lane], problem);
    }
    solve(sweeps, variants);
    return variants.bounds();
  });
}

}  // namespace kith
