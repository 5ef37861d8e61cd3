// What a query returns.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "kith/query.h"

namespace kith {

struct PageCost {
  std::string kind;       ///< Such as "index" or "adjacency".
  uint64_t accesses = 0;  ///< Pins in the buffer pool, hit or miss.
  uint64_t reads = 0;     ///< Pages read from the file.
};

struct Cost {
  uint64_t micros = 0;
  uint64_t page_accesses = 0;
  uint64_t page_reads = 0;
  uint64_t catalog_lookups = 0;
  uint64_t catalog_reads = 0;
  /// The kinds of page that were touched.
  std::vector<PageCost> pages;
  /// Of `micros`, the time spent in reads of pages and of the catalog.
  uint64_t read_micros = 0;
  /// Of `page_reads`, those that were fetched in a batch and then not used.
  uint64_t unused_reads = 0;
};

struct Stats : Cost {
  /// The filter that ran; never "auto".
  std::string method;
  /// Users that the filter handed to refinement.
  uint64_t candidates = 0;
  uint64_t steps = 0;
  /// Of this query's cost, the walk of the index that it made for others in its batch too.
  std::optional<Cost> shared;
};

/// Why the members are a community. Everything is indexed like Answer::members.
struct Details {
  struct Tie {
    size_t a = 0;
    size_t b = 0;
  };
  std::vector<Tie> ties;
  /// Each member's keywords among the query's.
  std::vector<std::vector<std::string>> keywords;
  /// [from][to]. The matrices are left empty past kMatrixLimit members.
  std::vector<std::vector<int>> hops;
  std::vector<std::vector<double>> influence;
  std::vector<std::vector<double>> distance;
  /// Under Query::near: each member's mean distance to it, and their check-ins within the limit.
  std::vector<double> near_distances;
  std::vector<uint64_t> near_visits;

  static constexpr size_t kMatrixLimit = 1000;
};

/// Where the users went, and the time and pages.
struct Explanation {
  struct Drop {
    Rule rule{};
    uint64_t count = 0;  ///< Users or nodes, as the rule has it.
  };
  struct Phase {
    std::string name;  ///< "lookup", "filter", "distances", "search" or "details".
    Cost cost;
  };
  std::vector<Drop> drops;
  /// The candidates left for the search, once those who conflict with the query's user are gone.
  uint64_t searched = 0;
  std::vector<Phase> phases;
};

/// Each is empty where the check-ins did not give it.
struct Venue {
  std::string id;
  std::string name;
  std::string category;
  bool operator==(const Venue&) const = default;
};

/// A public venue that a member visited: three users have been there, and it is no home. Where
/// check-ins name no venue, each point is one.
struct MeetingPlace {
  Venue venue;
  Point point;
  /// The mean distance of the member who is farthest from it.
  double farthest = 0;
  /// How many members visited it.
  uint64_t visitors = 0;
};

/// How far a set of users is from being a community.
struct Violations {
  struct Tally {
    /// The pairs of members that break the rule.
    uint64_t pairs = 0;
    /// Over all pairs: the most hops, the least influence or the longest distance.
    double worst = 0;
  };
  /// The pairs of members that break any rule.
  uint64_t pairs = 0;
  Tally hops;
  Tally influence;
  Tally distance;
};

struct Answer {
  std::string user;
  /// A community, or empty. The query's user is first, and the rest follow in order of id.
  std::vector<std::string> members;
  /// No community is larger than this.
  uint64_t upper_bound = 0;
  /// Whether the size equals upper_bound.
  bool proven = false;
  /// For an empty answer: why, in plain words and as a stable code.
  std::string reason;
  std::string reason_code;
  /// For an unproven answer: "max_steps", "timeout", "cancelled", "size" or "refinement".
  std::string stopped_by;
  std::vector<std::string> warnings;
  Stats stats;
  std::optional<Details> details;
  std::optional<Explanation> explanation;
  /// Under Query::max_size: whether it is also proven that no community of this size has more ties.
  std::optional<bool> tightest;
  /// Under QueryOptions::meet: the places whose farthest member is nearest, the best first.
  std::optional<std::vector<MeetingPlace>> meet;
  /// With details: the member whose least influence on another is highest, then with most ties.
  std::string first_contact;
  /// Under the paper's refinement, where the details have their matrices.
  std::optional<Violations> violations;
  /// Under kHighestK, the k of the members.
  std::optional<int> k;
  /// Under Query::alternatives. Each shares only the user and Query::with with those before it.
  /// Their cost is part of this answer's stats.
  std::vector<Answer> alternatives;
  /// The choices that the budget left open: "k", "prefer" or "alternatives".
  std::vector<std::string> undecided;
};

}  // namespace kith
