#include "query/src/refine/relax/linear_program.h"

#include <type_traits>

#include "query/src/refine/rules/kernel.h"

namespace kith {
namespace {

/// A member's worth, in units of price. It is the step of the proximal iteration.
constexpr float kWorth = 1.5F;
constexpr uint16_t kMostIdle = 2;
/// No prices outweigh this. The pull of one who is gone is as far below 0.
constexpr float kPullOfForced = 1e9;
/// Far more than rounding can take from a bound.
constexpr double kRoundingMargin = 1e-6;

}  // namespace

struct LinearProgram::OwnValues {
  using Real = float;
  float& pull(size_t user) const { return program.pull_[user]; }
  float& centre(size_t user) const { return program.centre_[user]; }
  float& price(size_t row) const { return program.rows_[row].price; }

  LinearProgram& program;
};

LinearProgram::LinearProgram(const Subproblem& problem)
    : centre_(problem.size()), pull_(problem.size()) {
  for (size_t colour = 0; problem.has_kept_colours() && colour < problem.colours.size(); ++colour) {
    const std::span<const uint16_t> members = problem.colours[colour];
    add_row(std::vector<Vertex>(members.begin(), members.end()), {}, 1);
    rows_.back().price = kWorth;
  }
}

/// A Newton step on the row's price, in which those who are far from having a share stay so.
template <class Values>
inline void LinearProgram::reprice(size_t index, Values& values) const {
  using Real = typename Values::Real;
  const Row& row = rows_[index];
  Real& price = values.price(index);
  const Real zero{};
  const Real one = zero + 1;
  const Real far = zero - 0.25F;
  Real excess = zero - static_cast<float>(row.limit);
  Real moving = zero;
  const auto add_up = [&](std::span<const uint16_t> users, Real& sum) {
    for (const uint16_t user : users) {
      const Real pull = values.pull(user);
      const Real positive = pull > zero ? pull : zero;
      sum += positive < one ? positive : one;
      moving += pull > far ? one : zero;
    }
  };
  add_up(rivals_of(row), excess);
  Real support = zero;
  add_up(supporters_of(row), support);
  const Real step = (excess - support) / (moving > one ? moving : one + one);
  const Real change = step > -price ? step : -price;
  if constexpr (std::is_same_v<Real, float>) {
    if (change == 0) return;
  }
  price += change;
  for (const uint16_t user : rivals_of(row)) values.pull(user) -= change;
  for (const uint16_t user : supporters_of(row)) values.pull(user) += change;
}

template <class Values>
void LinearProgram::solve(int sweeps, Values& values) const {
  using Real = typename Values::Real;
  const Real zero{};
  const Real one = zero + 1;
  for (int sweep = 1; sweep <= sweeps; ++sweep) {
    for (size_t row = 0; row < rows_.size(); ++row) reprice(row, values);
    if (sweep % 2 != 0 || sweep == sweeps) continue;
    for (size_t user = 0; user < pull_.size(); ++user) {
      const Real positive = values.pull(user) > zero ? values.pull(user) : zero;
      const Real share = positive < one ? positive : one;
      values.pull(user) += share - values.centre(user);
      values.centre(user) = share;
    }
  }
}

void LinearProgram::add_row(std::span<const Vertex> rivals, std::span<const Vertex> supporters,
                            uint16_t limit) {
  rows_.push_back({static_cast<uint32_t>(entries_.size()), static_cast<uint16_t>(rivals.size()),
                   static_cast<uint16_t>(supporters.size()), limit});
  entries_.insert(entries_.end(), rivals.begin(), rivals.end());
  entries_.insert(entries_.end(), supporters.begin(), supporters.end());
  OwnValues values{*this};
  reprice(rows_.size() - 1, values);
}

void LinearProgram::restrict_to(const Subproblem& problem, Budget& budget) {
  budget.spend(2 * work_per_sweep());
  const auto is_forced = [&](Vertex user) { return bits::has(problem.forced(), user); };
  for (Vertex user = 0; user < pull_.size(); ++user) {
    pull_[user] = bits::has(problem.alive(), user) ? centre_[user] + kWorth : -kPullOfForced;
    if (is_forced(user)) pull_[user] = kPullOfForced;
  }
  uint32_t end = 0;
  const auto keep_living = [&](std::span<const uint16_t> users) {
    const uint32_t first = end;
    for (const uint16_t user : users) {
      entries_[end] = user;
      end += bits::has(problem.alive(), user) ? 1 : 0;
    }
    return static_cast<uint16_t>(end - first);
  };
  size_t kept = 0;
  for (const Row old : rows_) {
    Row row = old;
    row.idle = row.price > 0 ? 0 : row.idle + 1;
    if (row.idle > kMostIdle || std::ranges::any_of(supporters_of(old), is_forced)) continue;
    row.first = end;
    row.rivals = keep_living(rivals_of(old));
    row.supporters = keep_living(supporters_of(old));
    if (row.rivals <= row.limit) {
      end = row.first;
      continue;
    }
    for (const uint16_t user : rivals_of(row)) pull_[user] -= row.price;
    for (const uint16_t user : supporters_of(row)) pull_[user] += row.price;
    rows_[kept++] = row;
  }
  rows_.resize(kept);
  entries_.resize(end);
}

void LinearProgram::renumber(std::span<const Vertex> kept) {
  std::vector<uint16_t> renamed(pull_.size());
  for (Vertex user = 0; user < kept.size(); ++user) {
    renamed[kept[user]] = static_cast<uint16_t>(user);
    centre_[user] = centre_[kept[user]];
    pull_[user] = pull_[kept[user]];
  }
  centre_.resize(kept.size());
  pull_.resize(kept.size());
  for (uint16_t& user : entries_) user = renamed[user];
}

void LinearProgram::improve(int sweeps, Budget& budget) {
  budget.spend(sweeps * work_per_sweep());
  OwnValues values{*this};
  solve(sweeps, values);
}

std::vector<bits::Word> LinearProgram::pulled_above(const Subproblem& problem, float least) const {
  std::vector<bits::Word> row(problem.words());
  bits::for_each(problem.words(), problem.alive(), [&](Vertex user) {
    row[user / 64] |= bits::Word{pull_[user] > least} << user % 64;
  });
  return row;
}

LinearProgram::Dual LinearProgram::dual(const Subproblem& problem, Budget& budget) const {
  budget.spend(work_per_sweep());
  Dual dual{kRoundingMargin, std::vector<double>(pull_.size(), 1)};
  for (const Row& row : rows_) {
    if (row.price == 0) continue;
    const double price = double{row.price} / kWorth;
    dual.bound += price * row.limit;
    for (const uint16_t user : rivals_of(row)) dual.profits[user] -= price;
    for (const uint16_t user : supporters_of(row)) dual.profits[user] += price;
  }
  bits::for_each(problem.words(), problem.alive(), [&](Vertex user) {
    const double profit = dual.profits[user];
    dual.bound += bits::has(problem.forced(), user) ? profit : std::max(profit, 0.0);
  });
  return dual;
}

/// Copies of a program that differ in who is gone or forced, one in each lane.
class LinearProgram::Variants {
 public:
  using Real = float __attribute__((vector_size(sizeof(float) * kAssumptionsAtOnce)));

  explicit Variants(const LinearProgram& program)
      : program_(program), pulls_(users_), centres_(users_), prices_(program.rows()) {
    for (Vertex user = 0; user < users_; ++user) {
      pull(user) += program.pull_[user];
      centre(user) += program.centre_[user];
    }
    for (size_t row = 0; row < program.rows(); ++row) price(row) += program.rows_[row].price;
  }

  void assume(size_t lane, const Assumption& assumption, const Subproblem& problem) {
    const auto leave_out = [&](Vertex user) { pull(user)[lane] = -kPullOfForced; };
    std::ranges::for_each(assumption.left_out, leave_out);
    if (assumption.member == bits::kNone) return;
    pull(assumption.member)[lane] = kPullOfForced;
    bits::for_each(problem.words(), problem.conflicts(assumption.member), leave_out);
  }

  Real& pull(size_t user) { return pulls_[user].lanes; }
  Real& centre(size_t user) { return centres_[user].lanes; }
  Real& price(size_t row) { return prices_[row].lanes; }

  /// As dual() for each.
  Bounds bounds() const {
    Doubles priced = Doubles{} + kRoundingMargin;
    std::vector<Profits> profits(users_);
    for (size_t index = 0; index < prices_.size(); ++index) {
      const Row& row = program_.rows_[index];
      const Doubles price = __builtin_convertvector(prices_[index].lanes, Doubles) * (1.0 / kWorth);
      priced += price * static_cast<double>(row.limit);
      for (const uint16_t user : program_.rivals_of(row)) profits[user].lanes -= price;
      for (const uint16_t user : program_.supporters_of(row)) profits[user].lanes += price;
    }
    Bounds bounds{};
    for (size_t lane = 0; lane < bounds.size(); ++lane) bounds[lane] = priced[lane];
    for (Vertex user = 0; user < users_; ++user) {
      for (size_t lane = 0; lane < bounds.size(); ++lane) {
        const float pull = pulls_[user].lanes[lane];
        const double profit = profits[user].lanes[lane];
        const double if_free = pull > -kPullOfForced / 2 ? std::max(profit, 0.0) : 0;
        bounds[lane] += pull > kPullOfForced / 2 ? profit : if_free;
      }
    }
    return bounds;
  }

 private:
  using Doubles = double __attribute__((vector_size(sizeof(double) * kAssumptionsAtOnce)));
  // A vector's own alignment is only that of the plainest processor.
  struct alignas(sizeof(Real)) Floats {
    Real lanes{};
  };
  struct alignas(sizeof(Doubles)) Profits {
    Doubles lanes = Doubles{} + 1;
  };

  const LinearProgram& program_;
  size_t users_ = program_.pull_.size();
  std::vector<Floats> pulls_;
  std::vector<Floats> centres_;
  std::vector<Floats> prices_;
};

LinearProgram::Bounds LinearProgram::bounds_under(std::span<const Assumption> assumptions,
                                                  const Subproblem& problem, int sweeps,
                                                  const Reducer& reducer) const {
  reducer.budget().spend((sweeps + 1) * work_per_sweep() + 20 * pull_.size());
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
