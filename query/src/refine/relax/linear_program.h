// The linear relaxation of a subproblem: maximise the sum of x(u) over the users, with each primal
// value x(u) from 0 to 1, subject to rows of the form sum(lhs) <= limit + sum(rhs).
//
// It is solved by Hildreth's method (coordinate ascent on the duals) inside a proximal point
// iteration, which starts warm after rows are added or users are dropped. Nothing depends on its
// converging: by weak duality, any non-negative duals give a true bound.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "query/src/refine/rules/reducer.h"
#include "query/src/refine/rules/subproblem.h"

namespace kith {

/// That one user is a member, or that some are not.
struct Assumption {
  static Assumption with(Vertex user) { return {.member = user}; }
  static Assumption without(std::vector<Vertex> users) { return {.left_out = std::move(users)}; }

  Vertex member = bits::kNone;
  /// Ascending.
  std::vector<Vertex> left_out;
};

class LinearProgram {
 public:
  /// Its first rows are the colours that the subproblem has kept.
  explicit LinearProgram(const Subproblem& problem);

  /// Adds a row. One member among `rhs` must be enough to satisfy it, as it is deleted once one is
  /// forced.
  void add_row(std::span<const Vertex> lhs, std::span<const Vertex> rhs, uint16_t limit);
  /// Fixes the dropped users at 0 and the forced at 1, and deletes rows whose dual has long been 0.
  void restrict_to(const Subproblem& problem, Budget& budget);
  /// After restrict_to(), follows Subproblem::compacted().
  void renumber(std::span<const Vertex> kept);

  void improve(int sweeps, Budget& budget);

  float primal(Vertex user) const { return std::min(std::max(unclipped_[user], 0.0F), 1.0F); }
  /// The primal value before it is clipped to 0 and 1, which ranks users with equal values.
  float unclipped(Vertex user) const { return unclipped_[user]; }
  /// The set of active users whose unclipped value is above `least`.
  std::vector<bits::Word> users_above(const Subproblem& problem, float least) const;

  struct DualSolution {
    /// No community is larger.
    double bound = 0;
    /// By user. Taking in a user whose reduced cost is negative lowers the bound by as much.
    std::vector<double> reduced_costs;
  };
  DualSolution dual_solution(const Subproblem& problem, Budget& budget) const;

  static constexpr size_t kAssumptionsAtOnce = 8;
  using Bounds = std::array<double, kAssumptionsAtOnce>;
  /// After restrict_to(), the bound under each assumption alone, none of which is about a forced
  /// user. They are solved side by side in vector lanes, for about the cost of one.
  Bounds bounds_under(std::span<const Assumption> assumptions, const Subproblem& problem,
                      int sweeps, const Reducer& reducer) const;

  size_t rows() const { return rows_.size(); }
  size_t bytes() const {
    return rows_.size() * sizeof(Row) + 2 * entries_.size() + 2 * sizeof(float) * unclipped_.size();
  }

 private:
  struct Row {
    uint32_t first = 0;
    /// How many of the entries from `first` on belong to each side.
    uint16_t lhs = 0;
    uint16_t rhs = 0;
    uint16_t limit = 0;
    /// For how many calls of restrict_to() its dual has been 0.
    uint16_t idle = 0;
    float dual = 0;
  };
  struct OwnValues;
  class Variants;

  std::span<const uint16_t> lhs_of(const Row& row) const {
    return {entries_.data() + row.first, row.lhs};
  }
  std::span<const uint16_t> rhs_of(const Row& row) const {
    return {entries_.data() + row.first + row.lhs, row.rhs};
  }
  uint64_t work_per_sweep() const {
    return 2 * entries_.size() + 15 * rows_.size() + unclipped_.size();
  }

  /// `values` has unclipped(), centre() and dual(). Each gives a float, or a vector with one for
  /// each variant of the program.
  template <class Values>
  void update_dual(size_t index, Values& values) const;
  template <class Values>
  void solve(int sweeps, Values& values) const;

  std::vector<Row> rows_;
  std::vector<uint16_t> entries_;
  /// By user: the centre of the proximal term, and that plus the user's scaled reduced cost.
  std::vector<float> centre_;
  std::vector<float> unclipped_;
};

}  // namespace kith
