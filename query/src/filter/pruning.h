#pragma once

#include <array>
#include <cstdint>

#include "kith/query.h"
#include "query/src/context/techniques.h"

namespace kith {

/// Which rules a query may use, and the tally of what each has dropped.
class Pruning {
 public:
  static constexpr size_t kRules = 10;

  Pruning() = default;
  explicit Pruning(const QueryOptions& options) : techniques_(Techniques::of(options)) {
    for (const Rule rule : options.disabled_rules) off_.at(static_cast<size_t>(rule)) = true;
  }

  bool uses(Rule rule) const { return !off_[static_cast<size_t>(rule)]; }
  const Techniques& techniques() const { return techniques_; }

  /// Whether `rule` is on and `fails()`, in which case the drop is counted.
  template <class Test>
  bool drops(Rule rule, Test fails) {
    if (!uses(rule) || !fails()) return false;
    count(rule);
    return true;
  }
  void count(Rule rule, uint64_t drops = 1) { dropped_[static_cast<size_t>(rule)] += drops; }
  uint64_t dropped(Rule rule) const { return dropped_[static_cast<size_t>(rule)]; }

 private:
  Techniques techniques_;
  std::array<bool, kRules> off_{};
  std::array<uint64_t, kRules> dropped_{};
};

}  // namespace kith
