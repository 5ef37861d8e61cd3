// The switches with which to measure Kith against the paper, or without one of its own parts.
#pragma once

#include <bitset>
#include <cstddef>
#include <string_view>

#include "kith/error.h"

namespace kith {

/// The pruning rules: five drop a user, and five an index node.
enum class Rule {
  UserKeyword,
  UserTruss,
  UserHops,
  UserDistance,
  UserInfluence,
  NodeKeyword,
  NodeTruss,
  NodeHops,
  NodeDistance,
  NodeInfluence,
};
inline constexpr size_t kRuleCount = 10;
/// A stable name, such as "node-distance".
KITH_API std::string_view to_string(Rule rule);

/// What else a query can do without, to show what it is worth.
enum class Technique {
  /// The distances that the load stored for pairs of users, and with each friendship.
  PairTable,
  /// Without them, friendships of every truss number are read, and the trees go by triangles.
  TrussNumbers,
  /// Without it, Dijkstra's algorithm runs over the paged roads. Needs IndexOptions::baselines.
  Hierarchy,
  /// The paper's bound, which a database has only if it was loaded with it.
  CheckinBounds,
};

/// How a query departs from the usual way of running it. `Experiment{}` is no departure.
class KITH_API Experiment {
 public:
  /// With these rules and techniques disabled.
  static Experiment without(auto... parts) {
    Experiment experiment;
    (experiment.disable(parts), ...);
    return experiment;
  }

  /// Changes the cost, and never a proven answer's size. The name is a rule's or a technique's,
  /// such as "user-keyword" or "pair-table". For any other it throws InvalidArgument.
  void disable(std::string_view name);
  void disable(Rule rule) { disabled_.set(bit(rule)); }
  void disable(Technique technique) { disabled_.set(bit(technique)); }
  /// Uses no truss numbers, stored distances or straight lines, and adds listed topics up, as the
  /// paper does.
  void as_published();
  /// The paper's refinement peels, and checks against the query's user only. What is left holds
  /// every community, but need not be one. With details, Answer::violations tells.
  void use_paper_refinement() { is_exact_ = false; }

  bool uses(Rule rule) const { return !disabled_[bit(rule)]; }
  bool uses(Technique technique) const { return !disabled_[bit(technique)]; }
  bool is_as_published() const { return is_as_published_; }
  /// False under the paper's refinement.
  bool is_exact() const { return is_exact_; }
  bool operator==(const Experiment&) const = default;

 private:
  static size_t bit(Rule rule) { return static_cast<size_t>(rule); }
  static size_t bit(Technique technique) { return kRuleCount + static_cast<size_t>(technique); }

  std::bitset<32> disabled_;
  bool is_as_published_ = false;
  bool is_exact_ = true;
};

}  // namespace kith
