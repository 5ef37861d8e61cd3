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

/// The users who may still be members, in linear memory. Bit matrices grow with the square of the
/// users, so a large graph is first thinned out here.
class Candidates {
 public:
  Candidates(QueryContext& context, const Cover& cover, Reducer& reducer, TieGraph graph);

  /// The same query among some of them, who ascend and include the anchor.
  Candidates among(std::span<const Vertex> kept) const;
  /// Leaves only the communities that hold this one of them.
  void require(UserId user) { required_.push_back(user); }

  QueryContext& context() const { return *context_; }
  const Criteria& criteria() const { return context_->criteria; }
  const Cover& cover() const { return *cover_; }
  Reducer& reducer() const { return *reducer_; }
  const TieGraph& graph() const { return graph_; }
  size_t size() const { return graph_.size(); }
  /// Those whom every community holds. The first is the *anchor*: the query's user, if it has one.
  std::span<const UserId> required() const { return required_; }
  /// The anchor, or else the best-connected. There must be someone.
  Vertex anchor_or_hub() const;

  /// False if they are too few, or lack someone whom the query requires.
  bool may_hold_community() const;
  /// Whether they are known to be a community as they stand, but for Criteria::max_size.
  bool are_community() const;
  bool are_within_hops() const {
    return graph_.is_truss && widest_ != kAnyHops && widest_ <= criteria().max_hops;
  }
  bool limits_beyond_hops() const;
  bool limits_only_hops() const { return criteria().max_hops < size() && !limits_beyond_hops(); }

  /// Drops all but these, who ascend, and returns whether that was anyone.
  bool keep(std::span<const Vertex> kept, Obstacle obstacle);
  /// Keeps only the ties of a k-truss, and the users whom those bring within max_hops of the
  /// anchor. Returns may_hold_community().
  bool peel_to_truss(uint32_t k);
  /// Drops those who conflict with the anchor, for as long as that pays, and lowers `bound` to
  /// those who are left. The ties that are sought are a k-truss.
  void thin_out(uint32_t k, uint64_t& bound);

  /// Their subproblem with all its conflicts. It is empty if no community has more than `floor`
  /// members. Lowers `bound` to what is known of them.
  std::optional<Subproblem> root(uint32_t floor, uint64_t& bound) const;
  /// The same without the conflicts of distance.
  std::optional<Subproblem> unmeasured_root(uint32_t floor, uint64_t& bound) const;

 private:
  void drop_by_ties(uint32_t k);
  void drop_by_influence();

  QueryContext* context_;
  const Cover* cover_;
  Reducer* reducer_;
  TieGraph graph_;
  std::vector<UserId> required_;
  /// While the graph is a truss, no two of its users are more hops apart than this.
  uint32_t widest_ = kAnyHops;
};

// The algorithms that work on candidates. Each has a file of its own.

/// As refine(), but it ignores Criteria::max_size. It also returns once it has a community
/// of `enough` members, and the bound then says nothing.
void find_largest(Candidates candidates, Findings& findings, uint32_t enough = kAnySize);

/// refine() under Criteria::max_size.
void find_capped(Candidates candidates, Findings& findings);

/// As many users as `best` has, with more ties, lack so few that those ties are a truss of this
/// order. It is above `size` if there can be no more, and 0 if it tells nothing.
uint32_t truss_of_tighter(const Findings& best, uint32_t size);

/// Up to `size` of the candidates, who must have the required users. It grows from those, always
/// by the user with the most ties into it, but first takes a holder of each keyword of the cover.
Candidates densest_part(const Candidates& candidates, size_t size);

/// The community around one well-connected user, or nothing. It takes linear memory at any size.
std::vector<UserId> ball_around_hub(const Candidates& candidates);

// The distance rule is the most expensive, so it comes after the others have thinned out the users.
// It asks the pair table, then the pivots, and only then the roads.

/// Leaves none of the questions open.
void settle_pairs(QueryContext& context, const DistanceLimit& limit,
                  std::span<PairQuestion> questions);

/// `user`, and the others of `graph` who are within `limit` of them.
std::vector<Vertex> users_near(QueryContext& context, const TieGraph& graph, UserId user,
                               const DistanceLimit& limit);

/// Makes every two active users who are too far apart conflict. It reduces as it goes, and returns
/// false once no community of more than `floor` is left.
bool mark_far_pairs(QueryContext& context, Subproblem& problem, Reducer& reducer, uint32_t floor);

}  // namespace kith
