// What to ask. docs/query.md defines a community.
#pragma once

#include <cstdint>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "kith/error.h"

namespace kith {

/// On the globe, x is the longitude and y the latitude, in degrees.
struct Point {
  double x = 0;
  double y = 0;
  bool operator==(const Point&) const = default;
};

struct Query {
  std::string user;
  /// Every member has one of these. With none, anyone qualifies.
  std::vector<std::string> keywords;
  /// With none, all topics count, or `visits` where influence was learnt.
  std::vector<std::string> topics;
  /// One for each of `topics`. With none, they weigh equally and add up to 1.
  std::vector<double> topic_weights;
  /// Every tie lies in at least k - 2 triangles of ties.
  int k = 3;
  std::optional<int> max_hops = 2;
  /// In metres, or the planar data's own unit.
  std::optional<double> max_distance;
  double min_influence = 0;
  /// Users who must be members too.
  std::vector<std::string> with;
  /// Users who may not be members.
  std::vector<std::string> without;
  /// The search's budget. The default is spent in under ten seconds.
  std::optional<uint64_t> max_steps;
  /// In seconds.
  std::optional<double> timeout;
  /// Each of these keywords is held by some member.
  std::vector<std::string> cover;
  /// The answer is a largest community of at most this many, and of those one with the most ties.
  std::optional<uint64_t> max_size;
};

/// The filter in front of the search. It changes the cost, never a proven answer's size.
enum class Method { Auto, Walk, Index, Greedy, SIndex, RIndex };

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

namespace experimental {
class Filter;
}

/// How to run a query.
struct QueryOptions {
  Method method = Method::Auto;
  /// Fills in Answer::details.
  bool details = false;
  /// Fills in Answer::explanation.
  bool explain = false;
  /// Empties every cache first and runs alone, so that Stats hold the query's whole I/O cost.
  bool cold = false;
  /// Uses no truss numbers or stored distances, and adds listed topics up, as the paper does.
  bool as_published = false;
  std::vector<Rule> disabled_rules;
  /// A stopped query returns its best community so far.
  std::stop_token stop;
  /// Runs in place of `method`. See kith/filter.h.
  const experimental::Filter* filter = nullptr;
};

/// Stable names, such as "walk" and "node-distance". The parsers throw InvalidArgument.
KITH_API std::string_view to_string(Method method);
KITH_API std::string_view to_string(Rule rule);
KITH_API Method parse_method(std::string_view name);
KITH_API Rule parse_rule(std::string_view name);
/// "2mi", "3km", "800m" or "900ft" in metres. A bare number is returned as it is.
KITH_API double parse_distance(std::string_view text);

}  // namespace kith
