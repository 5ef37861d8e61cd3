#pragma once

#include <array>
#include <cstdint>

#include "kith/experiment.h"

namespace kith {

/// Which rules a query may use, and the tally of what each has dropped.
class Pruning {
 public:
  Pruning() = default;
  explicit Pruning(const Experiment& experiment) : experiment_(experiment) {}

  bool uses(Rule rule) const { return experiment_.uses(rule); }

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
  Experiment experiment_;
  std::array<uint64_t, kRuleCount> dropped_{};
};

}  // namespace kith
