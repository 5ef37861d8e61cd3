// The search under `prefer`. It settles the size first, then whom to keep, and the ties last. Each
// stage leaves a community that is at least as good as the one before, so it can stop anywhere.
#include <algorithm>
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
    keep(narrowed_.prefer);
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
    std::vector<UserId> users = narrowed_.prefer;
    users.insert(users.end(), narrowed_.with.begin(), narrowed_.with.end());
    users.push_back(narrowed_.user);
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

  /// If all of them can be kept together, each would be kept in turn. So most take no search of
  /// their own.
  void keep(std::span<const UserId> users) {
    if (users.empty() || narrowed_.with.size() + 1 == size() || keep_together(users)) return;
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
    if (std::ranges::all_of(users, [&](UserId user) { return is_member(user); }) ||
        (are_near_enough(users) && find_as_large()))
      return true;
    with = before;
    return false;
  }

  /// Whether these are within the limit of all of `with`. A search would measure every pair of its
  /// candidates before it saw that two who are required are too far apart.
  bool are_near_enough(std::span<const UserId> users) {
    if (!narrowed_.max_distance.is_set()) return true;
    TieGraph required{.users = narrowed_.with};
    required.users.insert(std::ranges::lower_bound(required.users, narrowed_.user), narrowed_.user);
    return std::ranges::all_of(users, [&](UserId user) {
      return is_member(user) ||
             users_near(inner_, required, user, narrowed_.max_distance).size() == required.size();
    });
  }

  /// Replaces the members by as many who include all of `with`, if there are such.
  bool find_as_large() {
    // Of the community to beat, a search reads only the size.
    Findings other{.members = findings_.members, .bound = size(), .counts_ties = false};
    other.members.pop_back();
    context_.budget.spend(graph_.work() / 8);
    const auto search = [&](TieGraph graph) { refine(inner_, std::move(graph), other, size()); };
    const bool may_thin =
        narrowed_.max_distance.is_set() && graph_.size() > context_.thresholds.few_users;
    const uint64_t brief =
        may_thin ? 2 * context_.thresholds.brief_work_per_member * size() : UINT64_MAX;
    if (!context_.budget.try_within(brief, [&] { search(graph_); }) &&
        other.members.size() < size()) {
      search(near_all_required());
    }
    if (other.members.size() < size()) return false;
    findings_.members = std::move(other.members);
    return true;
  }

  /// A search thins out its candidates by their distance to the query's user alone, which leaves
  /// many where someone else who is required is far out.
  TieGraph near_all_required() {
    TieGraph left{.users = graph_.users};
    for (const UserId required : narrowed_.with) {
      std::vector<UserId> near;
      for (const Vertex one : users_near(inner_, left, required, narrowed_.max_distance)) {
        near.push_back(left.users[one]);
      }
      left.users = std::move(near);
    }
    return graph_.among(graph_.vertices_of(left.users));
  }

  QueryContext& context_;
  const TieGraph& graph_;
  Findings& findings_;
  /// Its `with` gains the preferred who are kept.
  Criteria narrowed_;
  QueryContext inner_{context_.reader, narrowed_, context_.budget, context_.meter,
                      context_.thresholds};
};

}  // namespace

void refine_preferring(QueryContext& context, const TieGraph& graph, Findings& findings,
                       uint64_t work_for_ties) {
  Preference(context, graph, findings).run(work_for_ties);
}

}  // namespace kith
