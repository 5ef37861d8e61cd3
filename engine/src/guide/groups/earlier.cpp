// Groups that are kept from an earlier list, so that nobody moves without a cause.
#include <algorithm>
#include <utility>

#include "engine/src/guide/groups/groups.h"
#include "query/src/filter/walk.h"
#include "query/src/refine/refine.h"

namespace kith::guide {
namespace {

class Keeper {
 public:
  Keeper(Reader& reader, PackingTask& task)
      : reader_(reader), task_(task), free_rank_(reader.manifest.social.users, kNoRank) {
    for (uint32_t rank = 0; rank < task.ranked.size(); ++rank) {
      free_rank_[number(task.ranked[rank])] = rank;
    }
    // Everyone who is ranked is a regular already.
    criteria_.near.reset();
  }

  Packing run() {
    for (const EarlierGroup& group : task_.options.since.value()) {
      if (!kept_.stopped_by) keep_if_it_holds(group);
    }
    for (size_t i = 0; i < askers_.size(); ++i) grow(kept_.communities[i], askers_[i]);
    std::erase_if(task_.ranked, [&](UserId user) { return !is_free(user); });
    return std::move(kept_);
  }

 private:
  bool is_free(UserId user) const { return free_rank_[number(user)] != kNoRank; }
  void take(std::span<const UserId> users) {
    for (const UserId user : users) free_rank_[number(user)] = kNoRank;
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
    if (cause == StopCause::Timeout || cause == StopCause::Cancelled) kept_.stopped_by = cause;
    return cause;
  }

  void keep_if_it_holds(const EarlierGroup& group) {
    std::vector<UserId> members = known_users(reader_, group.members);
    if (members.size() < std::max<uint64_t>(group.members.size(), task_.options.min_size) ||
        !std::ranges::all_of(members, [&](UserId user) { return is_free(user); })) {
      return;
    }
    std::ranges::sort(members);
    // The walk from the member with the fewest ties is the shortest.
    criteria_.user =
        std::ranges::max(members, {}, [&](UserId user) { return free_rank_[number(user)]; });
    bool holds = false;
    // A low max_steps asks for quick searches, and must not end a group.
    attempt(std::max(task_.max_steps, Budget::kDefaultSteps),
            [&](QueryContext& context) { holds = is_community(context, members); });
    if (!holds) return;
    take(members);
    askers_.push_back(criteria_.user);
    kept_.communities.push_back({.members = std::move(members)});
  }

  void grow(Packing::Community& community, UserId asker) {
    const std::vector<UserId> own = community.members;
    Findings findings{.members = own,
                      .bound = std::min<uint64_t>(criteria_.max_size, task_.ranked.size())};
    if (own.size() < findings.bound) {
      criteria_.user = asker;
      criteria_.with = own;
      std::erase(criteria_.with, asker);
      criteria_.also_bars = [&](UserId user) {
        return !is_free(user) && !std::ranges::binary_search(own, user);
      };
      community.stopped_by = attempt(task_.max_steps, [&](QueryContext& context) {
        Pruning every_rule;
        refine(context, walk(context, every_rule), findings);
      });
    }
    community.members = std::move(findings.members);
    community.is_best = !community.stopped_by;
    community.bound =
        std::max<uint64_t>(community.members.size(), community.is_best ? 0 : findings.bound);
    take(community.members);
  }

  Reader& reader_;
  PackingTask& task_;
  Criteria criteria_ = task_.limits;
  /// By user. It is kNoRank for one who is not eligible, or is in a group.
  std::vector<uint32_t> free_rank_;
  Packing kept_;
  /// By kept group, the member whom its searches are around.
  std::vector<UserId> askers_;
};

}  // namespace

Packing keep_earlier_groups(Reader& reader, PackingTask& task) {
  return Keeper(reader, task).run();
}

}  // namespace kith::guide
