#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "query/src/refine/refine.h"
#include "query/src/refine/rules/reducer.h"

namespace kith {

/// Who holds each keyword of Criteria::cover. Those that the query's user holds are left out.
struct Cover {
  /// By keyword, and each ascending.
  std::vector<std::vector<UserId>> holders;

  /// `users` ascend.
  bool is_met_by(std::span<const UserId> users) const;
};

/// Looks only at `users`, who ascend.
Cover read_cover(QueryContext& context, std::span<const UserId> users);

/// The users who may still be members, in linear memory. The searches work on bit matrices, which
/// grow with the square of the users, so a large graph is first thinned out here.
class Candidates {
 public:
  Candidates(QueryContext& context, const Cover& cover, Reducer& reducer, TieGraph graph)
      : context_(context), cover_(cover), reducer_(reducer), graph_(std::move(graph)) {}

  /// The same query among some of them, who ascend and include the query's user.
  Candidates among(std::span<const Vertex> kept) const {
    return {context_, cover_, reducer_, graph_.among(kept)};
  }

  QueryContext& context() const { return context_; }
  const Cover& cover() const { return cover_; }
  Reducer& reducer() const { return reducer_; }
  const TieGraph& graph() const { return graph_; }
  size_t size() const { return graph_.size(); }

  /// False if they are too few, or lack someone whom the query requires.
  bool may_hold_community() const;
  /// Whether they are known to be a community as they stand, but for Criteria::max_size.
  bool are_community() const;
  bool limits_beyond_hops() const;
  bool limits_only_hops() const { return criteria_.max_hops < size() && !limits_beyond_hops(); }

  /// Drops those who conflict with the query's user, for as long as that pays, and lowers `bound`
  /// to those who are left.
  void thin_out(uint64_t& bound);

  /// The same for those who are in no community of more than `floor`, as too few are within their
  /// reach. Returns false if there is no such community.
  bool drop_by_reach(uint64_t floor, uint64_t& bound);

  /// Their subproblem with all its conflicts, in which `forced` are members too. It is empty if no
  /// such community has more than `floor` members. Lowers `bound` to what is known of them.
  std::optional<Subproblem> root(uint32_t floor, uint64_t& bound,
                                 std::span<const UserId> forced = {}) const;

 private:
  bool keep(std::span<const Vertex> kept, Obstacle obstacle);
  void drop_by_ties();
  void drop_by_influence();

  QueryContext& context_;
  const Criteria& criteria_ = context_.criteria;
  const Cover& cover_;
  Reducer& reducer_;
  TieGraph graph_;
  /// While the graph is a truss, no two of its users are more hops apart than this.
  uint32_t widest_ = kAnyHops;
};

// The algorithms that work on candidates. Each has a file of its own.

/// As refine(), but it ignores Criteria::max_size. It also returns once it has a community
/// of `enough` members, and the bound then says nothing.
void find_largest(Candidates candidates, Findings& findings, uint32_t enough = kAnySize);

/// refine() under Criteria::max_size.
void find_capped(Candidates candidates, Findings& findings);

/// Up to `size` of the candidates, who must have the required users. It grows from those, always
/// by the user with the most ties into it, but first takes a holder of each keyword of the cover.
Candidates densest_part(const Candidates& candidates, size_t size);

/// The community around one well-connected user, or nothing. It takes linear memory at any size.
std::vector<UserId> ball_around_hub(QueryContext& context, const TieGraph& graph);

/// Every member has the whole community within max_hops. This drops users with at most `floor`
/// users that near, themselves included, though it may miss some. Returns the rest, ascending.
std::vector<Vertex> users_who_reach_more(const TieGraph& graph, uint32_t max_hops, uint64_t floor,
                                         Budget& budget);

// The distance rule is the most expensive, so it comes after the others have thinned out the users.
// It asks the pair table, then the pivots, and only then the roads.

/// `user`, and the others of `graph` who are within `limit` of them.
std::vector<Vertex> users_near(QueryContext& context, const TieGraph& graph, UserId user,
                               const DistanceLimit& limit);

/// Makes every two active users who are too far apart conflict. It reduces as it goes, and returns
/// false once no community of more than `floor` is left.
bool mark_far_pairs(QueryContext& context, Subproblem& problem, Reducer& reducer, uint32_t floor);

}  // namespace kith
