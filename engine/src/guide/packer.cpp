#include "engine/src/guide/packer.h"

#include <algorithm>
#include <mutex>
#include <queue>
#include <tuple>
#include <utility>

#include "query/src/filter/walk.h"
#include "query/src/refine/refine.h"
#include "storage/src/base/workers.h"

namespace kith::guide {
namespace {

constexpr uint64_t kStepsOfQuickSearch = 200;
constexpr size_t kSeedsPerTask = 256;

class Packer {
 public:
  Packer(DatabaseAccess::State& state, const PackingTask& task)
      : state_(state),
        task_(task),
        least_size_(std::max<uint64_t>(task.options.min_size, task.limits.k)),
        workers_(task.options.threads, {}, task.options.progress),
        rank_of_(state.manifest.social.users, kGone),
        seeds_(task.ranked.size(), Seed{.bound = task.ranked.size()}) {
    for (Rank rank = 0; rank < seeds_.size(); ++rank) rank_of_[number(task.ranked[rank])] = rank;
  }

  Packing run() {
    try {
      if (limits_pairs()) {
        search_every_seed();
      } else {
        state_.read([&](Reader& reader) { search_components(reader); });
      }
      take_largest_first();
    } catch (const Stopped& stopped) {
      packing_.stopped_by = stopped.cause;
      take_what_is_known();
    }
    return std::move(packing_);
  }

 private:
  using Rank = uint32_t;
  static constexpr Rank kGone = UINT32_MAX;

  struct Seed {
    std::vector<UserId> best;
    uint64_t bound = 0;
    /// How many communities had been taken at its latest search.
    uint32_t searched_at = 0;
    /// Why its whole budget did not settle it. It gets another only when `best` loses a member.
    std::optional<StopCause> given_up;
  };

  /// The highest bound comes first. Among equals, a seed that has met its bound spares the others
  /// a search.
  struct Entry {
    uint64_t bound = 0;
    uint64_t found = 0;
    Rank rank = 0;
    bool operator<(const Entry& other) const {
      return std::tie(bound, found, other.rank) < std::tie(other.bound, other.found, rank);
    }
  };

  bool limits_pairs() const {
    const Criteria& limits = task_.limits;
    return limits.max_hops < seeds_.size() || limits.max_distance.is_set() ||
           limits.min_influence > 0;
  }
  bool is_gone(UserId user) const { return rank_of_[number(user)] == kGone; }
  bool is_whole(const std::vector<UserId>& members) const {
    return std::ranges::none_of(members, [&](UserId user) { return is_gone(user); });
  }
  bool is_full() const { return packing_.communities.size() >= task_.options.max_groups; }
  uint64_t size_to_beat() const { return std::max<uint64_t>(leader_.size(), least_size_ - 1); }

  /// With a rival, it looks only for a larger community, which is much the easier proof. Only the
  /// rival's size matters.
  std::optional<StopCause> search(Reader& reader, Rank rank, uint64_t steps,
                                  const std::vector<UserId>& rival = {}) {
    Seed& seed = seeds_[rank];
    Criteria criteria = task_.limits;
    criteria.user = task_.ranked[rank];
    criteria.also_bars = [&, rank](UserId user) {
      return is_gone(user) || rank_of_[number(user)] < rank;
    };
    Budget budget(std::min(steps, task_.max_steps), task_.deadline.remaining(), task_.options.stop);
    Meter meter(reader, false);
    QueryContext context{reader, criteria, budget, meter};
    Findings findings{.members = rival, .bound = seed.bound};
    std::optional<StopCause> cause;
    try {
      Pruning pruning;
      refine(context, walk(context, pruning), findings);
      findings.bound = 0;
    } catch (const Stopped& stopped) {
      cause = stopped.cause;
    }
    seed.bound = std::min(seed.bound, std::max<uint64_t>(findings.bound, findings.members.size()));
    seed.searched_at = static_cast<uint32_t>(packing_.communities.size());
    if (findings.members.size() > seed.best.size() && findings.members != rival) {
      seed.best = std::move(findings.members);
    }
    if (cause == StopCause::Timeout || cause == StopCause::Cancelled) throw Stopped{*cause};
    return cause;
  }

  void search_every_seed() {
    const size_t tasks = (seeds_.size() + kSeedsPerTask - 1) / kSeedsPerTask;
    std::mutex reporting;
    size_t done = 0;
    workers_.run(tasks, [&](size_t task, unsigned /*thread*/) {
      const size_t end = std::min(seeds_.size(), (task + 1) * kSeedsPerTask);
      state_.read([&](Reader& reader) {
        for (size_t rank = task * kSeedsPerTask; rank < end; ++rank) {
          search(reader, static_cast<Rank>(rank), kStepsOfQuickSearch);
        }
      });
      const std::scoped_lock lock(reporting);
      workers_.report("searching around each user",
                      static_cast<double>(++done) / static_cast<double>(tasks));
    });
  }

  /// With no limit on pairs, the largest communities are the components of the truss. Each is found
  /// from its first member, and must not be walked again: its members take that one's rank, which
  /// bars them from later searches.
  void search_components(Reader& reader) {
    for (Rank rank = 0; rank < seeds_.size(); ++rank) {
      if (seeds_[rank].bound == 0) continue;
      seeds_[rank].given_up = search(reader, rank, task_.max_steps);
      if (seeds_[rank].given_up) continue;
      for (const UserId member : seeds_[rank].best) {
        const Rank own = std::exchange(rank_of_[number(member)], rank);
        if (own != rank) seeds_[own].bound = 0;
      }
    }
  }

  void take_largest_first() {
    for (Rank rank = 0; rank < seeds_.size(); ++rank) requeue(rank);
    const auto queued = static_cast<double>(queue_.size());
    while (!is_full()) {
      leader_.clear();
      const std::optional<Rank> doubt =
          state_.read([&](Reader& reader) { return settle(reader, find_contenders(reader)); });
      if (leader_.size() < least_size_) {
        if (doubt) packing_.stopped_by = seeds_[*doubt].given_up;
        return;
      }
      take(leader_, doubt ? seeds_[*doubt].bound : 0);
      workers_.report("taking the largest", 1 - static_cast<double>(queue_.size()) / queued);
    }
  }

  void requeue(Rank rank) {
    const Seed& seed = seeds_[rank];
    if (seed.bound >= least_size_) queue_.push({seed.bound, seed.best.size(), rank});
  }

  void offer(const Seed& seed) {
    if (seed.best.size() > leader_.size()) leader_ = seed.best;
  }

  /// Takes from the queue every seed that may beat the leader, whom quick searches improve.
  std::vector<Rank> find_contenders(Reader& reader) {
    std::vector<Rank> contenders;
    while (!queue_.empty() && queue_.top().bound > size_to_beat()) {
      const Rank rank = queue_.top().rank;
      queue_.pop();
      Seed& seed = seeds_[rank];
      if (is_gone(task_.ranked[rank])) continue;
      if (!is_whole(seed.best)) seed = {.bound = seed.bound, .searched_at = seed.searched_at};
      if (seed.best.size() < seed.bound && seed.searched_at < packing_.communities.size()) {
        search(reader, rank, kStepsOfQuickSearch);
        requeue(rank);
      } else {
        contenders.push_back(rank);
      }
      offer(seed);
    }
    return contenders;
  }

  /// Searches in rounds of growing budgets, and puts the contenders back. Returns the one with the
  /// highest bound, if any may still beat the leader.
  std::optional<Rank> settle(Reader& reader, const std::vector<Rank>& contenders) {
    for (uint64_t steps = kStepsOfQuickSearch, spent = 0; spent < task_.max_steps; spent = steps) {
      steps = steps > task_.max_steps / 8 ? task_.max_steps : 8 * steps;
      for (const Rank rank : contenders) {
        Seed& seed = seeds_[rank];
        if (seed.bound <= size_to_beat() || seed.given_up) continue;
        // A bound well below the leader lasts for many steps, so an early round tries for one.
        std::vector<UserId> rival = leader_;
        if (spent == 0 && steps < task_.max_steps) rival.resize(rival.size() * 4 / 5);
        const std::optional<StopCause> cause = search(reader, rank, steps, rival);
        if (steps == task_.max_steps || cause == StopCause::Size) seed.given_up = cause;
        offer(seed);
      }
    }
    std::optional<Rank> doubt;
    for (const Rank rank : contenders) {
      if (seeds_[rank].bound > (doubt ? seeds_[*doubt].bound : size_to_beat())) doubt = rank;
      requeue(rank);
    }
    return doubt;
  }

  /// After a stop, the communities that were found are still worth having.
  void take_what_is_known() {
    uint64_t bound = 0;
    for (Rank rank = 0; rank < seeds_.size(); ++rank) {
      if (!is_gone(task_.ranked[rank])) bound = std::max(bound, seeds_[rank].bound);
    }
    std::erase_if(seeds_, [&](const Seed& seed) { return seed.best.size() < least_size_; });
    std::ranges::stable_sort(seeds_, std::greater(),
                             [](const Seed& seed) { return seed.best.size(); });
    for (const Seed& seed : seeds_) {
      if (!is_full() && is_whole(seed.best)) take(seed.best, bound);
    }
  }

  void take(const std::vector<UserId>& members, uint64_t bound) {
    for (const UserId member : members) rank_of_[number(member)] = kGone;
    packing_.communities.push_back({members, std::max<uint64_t>(bound, members.size())});
  }

  DatabaseAccess::State& state_;
  const PackingTask& task_;
  uint64_t least_size_;
  Workers workers_;
  /// By user. It is kGone for one who is not eligible, or is taken.
  std::vector<Rank> rank_of_;
  /// By rank.
  std::vector<Seed> seeds_;
  std::priority_queue<Entry> queue_;
  /// The largest community known among those who are left.
  std::vector<UserId> leader_;
  Packing packing_;
};

}  // namespace

Packing pack_communities(DatabaseAccess::State& state, const PackingTask& task) {
  return Packer(state, task).run();
}

}  // namespace kith::guide
