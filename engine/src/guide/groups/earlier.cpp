// Groups that are kept from an earlier list, so that nobody moves without a cause.
//
// Those that hold come first. Then each broken one keeps its core: a largest community among its
// survivors. One with no core may still have a successor, in which newcomers fill the gaps.
#include <algorithm>
#include <utility>

#include "engine/src/guide/groups/groups.h"
#include "query/src/details.h"
#include "query/src/filter/walk.h"
#include "query/src/refine/refine.h"

namespace kith::guide {
namespace {

/// The search for a successor to a group with no core may try many survivors in vain.
constexpr uint64_t kStepsToFillGaps = 10'000;

class Keeper {
 public:
  Keeper(Reader& reader, PackingTask& task)
      : reader_(reader),
        task_(task),
        rank_of_(reader.manifest.social.users, kNoRank),
        is_taken_(rank_of_.size()) {
    for (uint32_t rank = 0; rank < task.ranked.size(); ++rank) {
      rank_of_[number(task.ranked[rank])] = rank;
    }
    // Everyone who is ranked is a regular already.
    criteria_.near.reset();
  }

  Packing run() {
    std::vector<Earlier> broken;
    for (const EarlierGroup& group : task_.options.since.value()) {
      if (kept_.stopped_by) break;
      Earlier earlier{known_users(reader_, group.members), group.members.size()};
      if (!keep_if_it_holds(earlier)) broken.push_back(std::move(earlier));
    }
    grow_cores();
    std::vector<Earlier> coreless;
    for (Earlier& group : broken) {
      if (!keep_core(group)) coreless.push_back(std::move(group));
    }
    grow_cores();
    for (const Earlier& group : coreless) fill_gaps(group);
    std::erase_if(task_.ranked, [&](UserId user) { return !is_free(user); });
    return std::move(kept_);
  }

 private:
  struct Earlier {
    /// Its members who exist, in the order of the list.
    std::vector<UserId> users;
    size_t size = 0;
  };
  /// A group that holds is its own core.
  struct Core {
    std::vector<UserId> members;
    /// It prefers these.
    std::vector<UserId> survivors;
  };

  bool is_free(UserId user) const {
    return rank_of_[number(user)] != kNoRank && !is_taken_[number(user)];
  }
  void take(std::span<const UserId> users) {
    for (const UserId user : users) is_taken_[number(user)] = true;
  }

  /// Runs work(context), and returns why it did not come to its end.
  template <class Work>
  std::optional<StopCause> attempt(uint64_t steps, Work work) {
    if (kept_.stopped_by) return kept_.stopped_by;
    Budget budget(steps, task_.deadline.remaining(), task_.options.stop);
    Meter meter(reader_, false);
    QueryContext context{reader_, criteria_, budget, meter};
    std::optional<StopCause> cause;
    try {
      work(context);
    } catch (const Stopped& stopped) {
      cause = stopped.cause;
    }
    kept_.steps += budget.steps();
    if (cause && is_interruption(*cause)) kept_.stopped_by = cause;
    return cause;
  }

  std::vector<UserId> survivors_of(const Earlier& group) const {
    std::vector<UserId> users = group.users;
    std::erase_if(users, [&](UserId user) { return !is_free(user); });
    return users;
  }

  /// The best-connected first.
  std::vector<UserId> by_rank(std::vector<UserId> users) const {
    std::ranges::sort(users, {}, [&](UserId user) { return rank_of_[number(user)]; });
    return users;
  }

  /// Makes the next search one around `user`, among those who are free or `own`, who ascend.
  void ask(UserId user, std::vector<UserId> own = {}, std::vector<UserId> prefer = {}) {
    criteria_.user = user;
    criteria_.with = own;
    std::erase(criteria_.with, user);
    criteria_.prefer = std::move(prefer);
    std::erase(criteria_.prefer, user);
    criteria_.also_bars = [this, own = std::move(own)](UserId other) {
      return !is_free(other) && !std::ranges::binary_search(own, other);
    };
  }

  static void search(QueryContext& context, Findings& findings) {
    Pruning every_rule;
    TieGraph graph = walk(context, every_rule);
    if (context.criteria.prefer.empty()) return refine(context, std::move(graph), findings);
    context.budget.spend(graph.work());
    refine_preferring(context, graph, findings, UINT64_MAX);
  }

  bool keep_if_it_holds(const Earlier& group) {
    std::vector<UserId> members = survivors_of(group);
    if (members.size() < std::max<uint64_t>(group.size, task_.options.min_size)) return false;
    std::ranges::sort(members);
    ask(by_rank(members).back());
    bool holds = false;
    // A low max_steps asks for quick searches, and must not end a group.
    attempt(std::max(task_.max_steps, Budget::kDefaultSteps),
            [&](QueryContext& context) { holds = is_community(context, members); });
    if (!holds) return false;
    take(members);
    cores_.push_back({std::move(members), {}});
    return true;
  }

  /// Each survivor in turn looks for a larger community among those who have not yet looked.
  bool keep_core(const Earlier& group) {
    const std::vector<UserId> survivors = survivors_of(group);
    if (survivors.size() < least_size_) return false;
    const std::vector<UserId> askers = by_rank(survivors);
    Findings core{.counts_ties = false};
    attempt(task_.max_steps, [&](QueryContext& context) {
      const TieGraph graph = read_ties(reader_, criteria_, survivors, context.budget);
      for (std::span left(askers); left.size() >= std::max(least_size_, core.members.size() + 1) &&
                                   core.members.size() < criteria_.max_size;
           left = left.subspan(1)) {
        ask(left.front());
        context.budget.spend(graph.work());
        core.bound = left.size();
        refine(context, graph.among(graph.vertices_of(left)), core);
      }
    });
    if (core.members.size() < least_size_) return false;
    take(core.members);
    cores_.push_back({std::move(core.members), survivors});
    return true;
  }

  void grow_cores() {
    for (Core& core : std::exchange(cores_, {})) {
      Findings findings{.members = core.members,
                        .bound = std::min<uint64_t>(criteria_.max_size, task_.ranked.size())};
      std::optional<StopCause> cause;
      if (findings.members.size() < findings.bound) {
        // The walk from the member with the fewest ties is the shortest.
        ask(by_rank(core.members).back(), core.members, survivors_of({std::move(core.survivors)}));
        cause = attempt(task_.max_steps, [&](QueryContext& context) { search(context, findings); });
      }
      add(std::move(findings), cause);
    }
  }

  /// Takes the first survivor's answer that prefers the others, and that would take the key.
  void fill_gaps(const Earlier& group) {
    const std::vector<UserId> survivors = survivors_of(group);
    if (2 * survivors.size() < std::min<uint64_t>(group.size, least_size_)) return;
    Findings findings;
    const auto is_successor = [&] {
      const size_t size = findings.members.size();
      const auto shared = static_cast<size_t>(std::ranges::count_if(survivors, [&](UserId user) {
        return std::ranges::binary_search(findings.members, user);
      }));
      return size >= least_size_ && 2 * shared >= std::min(size, group.size);
    };
    const std::optional<StopCause> cause =
        attempt(std::min(task_.max_steps, kStepsToFillGaps), [&](QueryContext& context) {
          for (const UserId asker : by_rank(survivors)) {
            ask(asker, {}, survivors);
            findings = {.bound = task_.ranked.size()};
            search(context, findings);
            if (is_successor()) return;
          }
        });
    if (is_successor()) add(std::move(findings), cause);
  }

  void add(Findings findings, std::optional<StopCause> cause) {
    take(findings.members);
    const uint64_t bound = std::max<uint64_t>(findings.members.size(), cause ? findings.bound : 0);
    kept_.communities.push_back({std::move(findings.members), bound, !cause, cause});
  }

  Reader& reader_;
  PackingTask& task_;
  Criteria criteria_ = task_.limits;
  const uint64_t least_size_ = std::max<uint64_t>(task_.options.min_size, criteria_.k);
  /// By user. It is kNoRank for one who is not eligible.
  std::vector<uint32_t> rank_of_;
  std::vector<bool> is_taken_;
  Packing kept_;
  std::vector<Core> cores_;
};

}  // namespace

Packing keep_earlier_groups(Reader& reader, PackingTask& task) {
  return Keeper(reader, task).run();
}

}  // namespace kith::guide
