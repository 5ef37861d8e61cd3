// The linear relaxation of a subproblem. Each user has a share in the community, from 0 to 1, and
// the sum of the shares is as large as the rows allow.
//
// It is solved by Hildreth's method inside a proximal point iteration, which starts warm after rows
// are added or users go. No claim rests on its converging: any prices of the rows give a true
// bound.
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
  /// They ascend.
  std::vector<Vertex> left_out;
};

class LinearProgram {
 public:
  /// Its first rows are the colours that the subproblem has kept.
  explicit LinearProgram(const Subproblem& problem);

  /// Adds sum(rivals) <= limit + sum(supporters). It must never need more than one supporter, as
  /// the row is forgotten once one is forced.
  void add_row(std::span<const Vertex> rivals, std::span<const Vertex> supporters, uint16_t limit);
  /// Takes note of who is gone or forced, and forgets the rows that have long had no price.
  void restrict_to(const Subproblem& problem, Budget& budget);
  /// After restrict_to(), follows Subproblem::compacted().
  void renumber(std::span<const Vertex> kept);

  void improve(int sweeps, Budget& budget);

  float share(Vertex user) const { return std::min(std::max(pull_[user], 0.0F), 1.0F); }
  /// The share before it is cut off at 0 and 1, which ranks those who have equal shares.
  float pull(Vertex user) const { return pull_[user]; }
  /// The row of the living whose pull is above `least`.
  std::vector<bits::Word> pulled_above(const Subproblem& problem, float least) const;

  struct Dual {
    /// No community is larger.
    double bound = 0;
    /// By user. Taking in one whose profit is negative lowers the bound by as much.
    std::vector<double> profits;
  };
  Dual dual(const Subproblem& problem, Budget& budget) const;

  static constexpr size_t kAssumptionsAtOnce = 8;
  using Bounds = std::array<double, kAssumptionsAtOnce>;
  /// After restrict_to(), the bound under each assumption alone, none of which is about a forced
  /// user. They are solved side by side in vector lanes, for about the cost of one.
  Bounds bounds_under(std::span<const Assumption> assumptions, const Subproblem& problem,
                      int sweeps, const Reducer& reducer) const;

  size_t rows() const { return rows_.size(); }
  size_t bytes() const {
    return rows_.size() * sizeof(Row) + 2 * entries_.size() + 2 * sizeof(float) * pull_.size();
  }

 private:
  struct Row {
    uint32_t first = 0;
    uint16_t rivals = 0;
    uint16_t supporters = 0;
    uint16_t limit = 0;
    /// For how many calls of restrict_to() its price has been 0.
    uint16_t idle = 0;
    float price = 0;
  };
  struct OwnValues;
  class Variants;

  std::span<const uint16_t> rivals_of(const Row& row) const {
    return {entries_.data() + row.first, row.rivals};
  }
  std::span<const uint16_t> supporters_of(const Row& row) const {
    return {entries_.data() + row.first + row.rivals, row.supporters};
  }
  uint64_t work_per_sweep() const { return 2 * entries_.size() + 15 * rows_.size() + pull_.size(); }

  /// `values` has pull(), centre() and price(). Each gives a float, or a vector with one for each
  /// variant of the program.
  template <class Values>
  void reprice(size_t index, Values& values) const;
  template <class Values>
  void solve(int sweeps, Values& values) const;

  std::vector<Row> rows_;
  std::vector<uint16_t> entries_;
  /// By user: the centre of the proximal term, and that plus the user's profit.
  std::vector<float> centre_;
  std::vector<float> pull_;
};

}  // namespace kith
