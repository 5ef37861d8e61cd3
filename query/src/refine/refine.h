#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "query/src/context/query_context.h"
#include "query/src/context/tie_graph.h"

namespace kith {

/// What is known so far. It is true at every moment, so the search can be stopped at any time.
struct Findings {
  /// The largest community found, ascending.
  std::vector<UserId> members;
  /// No community is larger than both this and `members`.
  uint64_t bound = UINT64_MAX;
  /// How many users the search began with.
  uint64_t searched = 0;
  /// Under max_size, how many ties `members` have. If it is unset, only a larger one beats them.
  std::optional<uint64_t> ties;
  /// If false, the search leaves `ties` unset, and so takes any community of the largest size.
  bool counts_ties = true;
  /// Whether `members` are proven to keep all that Criteria::prefer asks them to.
  bool keeps_preferred = false;
};

/// Whether the caller ended the search, and not one of its own limits.
inline bool is_interruption(StopCause cause) {
  return cause == StopCause::Timeout || cause == StopCause::Cancelled;
}

/// Reads the friendships among a filter's candidates, who ascend.
TieGraph read_candidates(QueryContext& context, std::span<const UserId> candidates);

/// Finds a largest community among the users of `graph`, who all have a keyword; under max_size,
/// one with the most ties. It returns once that is proven, and otherwise throws Stopped.
/// Under the paper's refinement, it finds the paper's set instead. It may also return once it has
/// `enough` members, and the bound then says nothing.
void refine(QueryContext& context, TieGraph graph, Findings& findings, uint32_t enough = kAnySize);

/// An EarlySearch::Search: searches some of the candidates briefly, and leaves the bound as it is.
uint32_t search_part(QueryContext& context, TieGraph part, Findings& findings);

/// Those of `graph` who may be in a community of more than `floor` members, as far as their reach
/// tells.
TieGraph those_who_may_exceed(QueryContext& context, TieGraph graph, uint64_t floor);

/// The same as refine() under Criteria::prefer. Under max_size, at most `work_for_ties` goes to the
/// ties.
void refine_preferring(QueryContext& context, const TieGraph& graph, Findings& findings,
                       uint64_t work_for_ties);

/// Whether these users, who ascend, are a community of the query. It may throw Stopped.
bool is_community(QueryContext& context, std::span<const UserId> users);

}  // namespace kith
