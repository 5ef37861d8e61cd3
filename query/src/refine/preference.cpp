// The search under `prefer`. It settles the size first, then whom to keep, and the ties last. Each
// stage leaves a community that is at least as good as the one before, so it can stop anywhere.
#include "query/src/refine/preference.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "query/src/refine/candidates.h"
#include "query/src/refine/peel.h"
#include "query/src/refine/refine.h"

namespace kith {
namespace {

class Preference {
 public:
  Preference(QueryContext& context, const TieGraph& graph, Findings& findings)
      : context_(context), graph_(graph), findings_(findings), narrowed_(context.criteria) {
    std::erase_if(narrowed_.prefer, [&](UserId user) {
      return !graph.find(user) || std::ranges::binary_search(narrowed_.with, user);
    });
  }

  void run(uint64_t work_for_ties) {
    findings_.counts_ties = false;
    findings_.bound = std::min<uint64_t>(findings_.bound, narrowed_.max_size);
    start_from_the_preferred();
    if (size() < findings_.bound || size() == 0) refine(context_, graph_, findings_);
    findings_.bound = size();
    if (size() == 0) return;
    const bool is_capped = narrowed_.max_size != kAnySize;
    if (is_capped) narrowed_.max_size = size();
    keep_the_preferred();
    findings_.keeps_preferred = true;
    if (!is_capped || narrowed_.with.size() + 1 == size()) return;
    findings_.counts_ties = true;
    findings_.ties = count_ties(graph_, findings_.members, narrowed_.k);
    if (!context_.budget.try_within(work_for_ties, [&] { refine(inner_, graph_, findings_); })) {
      throw Stopped{StopCause::MaxSteps};
    }
  }

 private:
  uint32_t size() const { return static_cast<uint32_t>(findings_.members.size()); }

  bool is_member(UserId user) const { return std::ranges::binary_search(findings_.members, user); }

  /// An earlier answer is found at once among its own members. So it stays the answer even where
  /// the budget cannot prove it largest.
  void start_from_the_preferred() {
    const std::vector<UserId> users = named_users(narrowed_);
    Findings among{.counts_ties = false};
    std::optional<StopCause> stop;
    try {
      context_.budget.try_within(context_.budget.remaining() / 2, [&] {
        refine(inner_, graph_.among(graph_.vertices_of(users)), among);
      });
    } catch (const Stopped& stopped) {
      if (stopped.cause != StopCause::Size) stop = stopped.cause;
    }
    if (among.members.size() >= size()) findings_.members = std::move(among.members);
    if (stop) throw Stopped{*stop};
  }

  bool are_members(std::span<const UserId> users) const {
    return std::ranges::all_of(users, [&](UserId user) { return is_member(user); });
  }

  /// The more are required, the easier the search. So it first asks for all who do not conflict,
  /// which settles the usual case: one member of an earlier answer has moved away.
  void keep_the_preferred() {
    std::vector<UserId> hopeful = narrowed_.prefer;
    if (!are_members(hopeful)) {
      const std::vector<UserId> most =
          most_that_may_be_kept(inner_, named_users(narrowed_), size());
      std::erase_if(hopeful, [&](UserId user) { return !std::ranges::binary_search(most, user); });
    }
    if (!keep_together(hopeful)) keep_by_halves(narrowed_.prefer);
  }

  /// If all of them can be kept together, each would be kept in turn. So most take no search of
  /// their own.
  void keep(std::span<const UserId> users) {
    if (users.empty() || narrowed_.with.size() + 1 == size() || keep_together(users)) return;
    keep_by_halves(users);
  }

  void keep_by_halves(std::span<const UserId> users) {
    if (users.size() == 1) return;
    keep(users.first(users.size() / 2));
    keep(users.subspan(users.size() / 2));
  }

  bool keep_together(std::span<const UserId> users) {
    std::vector<UserId>& with = narrowed_.with;
    if (with.size() + users.size() + 1 > size()) return false;
    const std::vector<UserId> before = with;
    with.insert(with.end(), users.begin(), users.end());
    std::ranges::sort(with);
    context_.budget.spend(20 * with.size());
    if (are_members(users) || (are_near_enough(users) && find_as_large(users))) {
      newly_kept_.insert(newly_kept_.end(), users.begin(), users.end());
      return true;
    }
    with = before;
    return false;
  }

  /// Whether these are within the limit of all of `with`. A search would measure every pair of its
  /// candidates before it saw that two who are required are too far apart.
  bool are_near_enough(std::span<const UserId> users) {
    if (!narrowed_.max_distance.is_set()) return true;
    const std::vector<UserId> others = required();
    return std::ranges::all_of(users, [&](UserId user) {
      return is_member(user) || near_to(inner_, others, user).size() == others.size();
    });
  }

  /// Replaces the members by as many who include all of `with`, if there are such. Of those, only
  /// `added` may yet be given up.
  bool find_as_large(std::span<const UserId> added) {
    // Of the community to beat, a search reads only the size.
    Findings other{.members = findings_.members, .counts_ties = false};
    other.members.pop_back();
    const auto search = [&](TieGraph graph) {
      other.bound = size();
      if (graph.find(narrowed_.user)) refine(inner_, std::move(graph), other, size());
    };
    const Thresholds& thresholds = context_.thresholds;
    const uint64_t brief = 2 * thresholds.brief_work_per_member * size();
    context_.budget.spend(left().work() / 8);
    bool is_complete = left().size() <= thresholds.few_users;
    if (is_complete) {
      search(left());
    } else if (size() < thresholds.first_part) {
      context_.budget.try_within(brief, [&] { search(closest_to_the_required()); });
    } else {
      is_complete = context_.budget.try_within(brief, [&] { search(left()); });
    }
    if (!is_complete && other.members.size() < size()) {
      for (const UserId kept : std::exchange(newly_kept_, {})) left_ = around(left(), kept);
      TieGraph graph = around(left(), added.front());
      for (const UserId user : added.subspan(1)) graph = around(graph, user);
      search(std::move(graph));
    }
    if (other.members.size() < size()) return false;
    findings_.members = std::move(other.members);
    return true;
  }

  /// Ascending.
  std::vector<UserId> required() const {
    std::vector<UserId> users = narrowed_.with;
    users.insert(std::ranges::lower_bound(users, narrowed_.user), narrowed_.user);
    return users;
  }

  /// They, and a few of their friends who are near them all. A friend of one who has few counts
  /// most, since nearly anyone would do for a hub.
  TieGraph closest_to_the_required() {
    const TieGraph& graph = left();
    std::vector<UserId> users = required();
    const std::vector<Vertex> centres = graph.vertices_of(users);
    std::vector<double> worth(graph.size());
    for (const Vertex centre : centres) {
      const auto arcs = graph.arcs[centre];
      for (const Arc& arc : arcs) worth[arc.to] += 1 / static_cast<double>(arcs.size());
    }
    for (const Vertex centre : centres) worth[centre] = 0;
    std::vector<Vertex> friends = graph.select([&](Vertex one) { return worth[one] > 0; });
    std::ranges::stable_sort(friends, std::greater(), [&](Vertex one) { return worth[one]; });
    friends.resize(std::min(friends.size(), context_.thresholds.first_part));
    std::ranges::sort(friends);
    std::vector<UserId> near;
    for (const Vertex one : friends) near.push_back(graph.users[one]);
    for (const UserId user : users) near = near_to(inner_, std::move(near), user);
    users.insert(users.end(), near.begin(), near.end());
    return graph.among(graph.vertices_of(users));
  }

  const TieGraph& left() const { return left_ ? *left_ : graph_; }

  /// Those who are within both the hops and the distance of a user who is required. A search thins
  /// out its candidates around the query's user alone, which leaves thousands around a hub.
  TieGraph around(const TieGraph& graph, UserId user) {
    const std::optional<Vertex> centre = graph.find(user);
    if (!centre) return {};
    context_.budget.spend(graph.work() / 2);
    const std::vector<uint32_t> hops = graph.hops_from(*centre);
    std::vector<UserId> close;
    for (Vertex one = 0; one < graph.size(); ++one) {
      if (hops[one] != TieGraph::kNoPath && hops[one] <= narrowed_.max_hops) {
        close.push_back(graph.users[one]);
      }
    }
    return graph.among(graph.vertices_of(near_to(inner_, std::move(close), user)));
  }

  QueryContext& context_;
  const TieGraph& graph_;
  Findings& findings_;
  /// Its `with` gains the preferred who are kept.
  Criteria narrowed_;
  /// The candidates who are left around those who are kept, but for the newly kept.
  std::optional<TieGraph> left_;
  std::vector<UserId> newly_kept_{narrowed_.user};
  QueryContext inner_{context_.reader, narrowed_, context_.budget, context_.meter,
                      context_.thresholds};
};

}  // namespace

std::vector<UserId> near_to(QueryContext& context, std::vector<UserId> users, UserId user) {
  if (users.empty() || !context.criteria.max_distance.is_set()) return users;
  const TieGraph all{.users = std::exchange(users, {})};
  for (const Vertex near : users_near(context, all, user, context.criteria.max_distance)) {
    users.push_back(all.users[near]);
  }
  return users;
}

std::vector<UserId> named_users(const Criteria& criteria) {
  std::vector<UserId> users = criteria.prefer;
  users.insert(users.end(), criteria.with.begin(), criteria.with.end());
  users.push_back(criteria.user);
  std::ranges::sort(users);
  users.erase(std::ranges::unique(users).begin(), users.end());
  return users;
}

std::vector<UserId> most_that_may_be_kept(QueryContext& context, std::vector<UserId> eligible,
                                          uint32_t size) {
  const Criteria& criteria = context.criteria;
  std::vector<UserId> kept;
  const auto take = [&](UserId user) {
    const auto found = std::ranges::lower_bound(eligible, user);
    if (kept.size() == size || found == eligible.end() || *found != user) return false;
    context.budget.spend(eligible.size());
    eligible.erase(found);
    eligible = near_to(context, std::move(eligible), user);
    kept.push_back(user);
    return true;
  };
  if (!take(criteria.user) || !std::ranges::all_of(criteria.with, take)) return {};
  for (const UserId user : criteria.prefer) take(user);
  std::ranges::sort(kept);
  return kept;
}

void refine_preferring(QueryContext& context, const TieGraph& graph, Findings& findings,
                       uint64_t work_for_ties) {
  Preference(context, graph, findings).run(work_for_ties);
}

}  // namespace kith
