
#include <algorithm>
#include <atomic>
#include <compare>
#include <numeric>
#include <queue>
#include <tuple>
#include <utility>

#include "engine/src/guide/groups/groups.h"
#include "engine/src/guide/groups/together.h"
#include "engine/src/guide/reach.h"
#include "query/src/filter/walk.h"
#include "query/src/refine/refine.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith::guide {
namespace {

constexpr uint64_t kStepsOfQuickSearch = 200;
/// Around a hub, a quick search may also spend as much as this many passes over its candidates.
constexpr uint64_t kPassesOfQuickSearch = 32;
/// Below this size of the leader, finding a seed's own best community takes no longer than proving
/// that it loses to a rival, and it spares a second search later.
constexpr uint64_t kSizeWorthARival = 256;
constexpr size_t kMostSeedsAtOnce = 16'384;
constexpr size_t kTasksAtOnce = 64;

/// How good a community is. Ties count only under max_size, and are 0 otherwise.
struct Merit {
  uint64_t size = 0;
  uint64_t ties = 0;
  auto operator<=>(const Merit&) const = default;
};

struct Found {
  std::vector<UserId> members;
  Merit merit;
};

/// A community to beat. A search reads its merit, and never who its members are.
struct Rival : Found {
  /// By user, false for those who are in no better community. If it is empty, anyone may be.
  std::vector<bool> may_beat;

  bool outdoes(UserId user) const { return !may_beat.empty() && !may_beat[number(user)]; }
};

/// How good a community may be that was not found, and why it was not ruled out.
struct Doubt {
  Merit bound;
  std::optional<StopCause> cause;
};

void throw_if_interrupted(std::optional<StopCause> cause) {
  if (cause && is_interruption(*cause)) throw Stopped{*cause};
}

class Packer {
 public:
  Packer(DatabaseAccess::State& state, const PackingTask& task)
      : state_(state),
        task_(task),
        least_size_(std::max<uint64_t>(task.options.min_size, task.limits.k)),
        workers_(task.options.threads, {}, task.options.progress),
        rank_of_(state.manifest.social.users, kGone),
        seeds_(task.ranked.size(), Seed{.bound = best_of_size(task.ranked.size())}) {
    for (Rank rank = 0; rank < seeds_.size(); ++rank) rank_of_[number(task.ranked[rank])] = rank;
  }

  Packing run() {
    try {
      if (any_truss_will_do()) {
        state_.read([&](Reader& reader) { search_components(reader); });
        for (Rank rank = 0; rank < seeds_.size(); ++rank) requeue(rank);
      } else {
        state_.read([&](Reader& reader) { search_among_friends(reader); });
        list_new_seeds();
      }
      take_best_first();
    } catch (const Stopped& stopped) {
      packing_.stopped_by = stopped.cause;
      take_what_is_known();
    }
    packing_.steps = steps_;
    return std::move(packing_);
  }

 private:
  using Rank = uint32_t;
  static constexpr Rank kGone = kNoRank;

  struct Seed {
    Found best;
    /// None of its communities is better.
    Merit bound;
    /// How many communities had been taken when it was last searched.
    uint32_t searched_at = 0;
    /// Set if a search with the whole budget did not settle it. Another would fail in the same way,
    /// so there is none until `best` loses a member to a community that is taken.
    std::optional<StopCause> given_up;
  };

  /// The queue hands out the highest bound first. Of equal bounds it hands out the seed that has
  /// found the most: if that one has reached the bound, the others need no search.
  struct Entry {
    Merit bound;
    Merit found;
    Rank rank = 0;
    bool operator<(const Entry& other) const {
      return std::tie(bound, found, other.rank) < std::tie(other.bound, other.found, rank);
    }
  };

  bool is_capped() const { return task_.limits.max_size != kAnySize; }
  /// The merit of a clique of this size, or of the cap if that is less.
  Merit best_of_size(uint64_t size) const {
    size = std::min<uint64_t>(size, task_.limits.max_size);
    return {size, is_capped() ? size * (size - 1) / 2 : 0};
  }
  /// Whether every connected k-truss of eligible users is a community.
  bool any_truss_will_do() const {
    const Criteria& limits = task_.limits;
    return limits.max_hops >= seeds_.size() && !limits.max_distance.is_set() &&
           limits.min_influence == 0 && limits.cover.empty() && !is_capped();
  }
  bool is_gone(UserId user) const { return rank_of_[number(user)] == kGone; }
  bool is_whole(const Found& found) const {
    return std::ranges::none_of(found.members, [&](UserId user) { return is_gone(user); });
  }
  bool is_full() const { return packing_.communities.size() >= task_.max_groups; }
  Merit to_beat() const { return std::max(leader_.merit, best_of_size(least_size_ - 1)); }

  Budget budget_of(uint64_t steps, unsigned threads = 1) const {
    return {std::min(steps, task_.max_steps), task_.deadline.remaining(), task_.options.stop,
            [threads] { return threads; }};
  }

  Criteria criteria_of(Rank rank, const Rival* rival = nullptr) const {
    Criteria criteria = task_.limits;
    criteria.user = task_.ranked[rank];
    if (rival != nullptr && !is_capped()) criteria.k = criteria.truss_to_exceed(rival->merit.size);
    criteria.also_bars = [this, rank, rival](UserId user) {
      return is_gone(user) || rank_of_[number(user)] < rank ||
             (rival != nullptr && rival->outdoes(user));
    };
    return criteria;
  }

  /// Searches around one seed, and returns why that did not settle it. Given a rival, it looks only
  /// for a better community: proving that there is none is far easier than finding the seed's best.
  std::optional<StopCause> search(Reader& reader, Rank rank, uint64_t steps,
                                  const Rival& rival = {}, unsigned threads = 1) {
    const std::optional<StopCause> cause =
        search_within(reader, criteria_of(rank, &rival), seeds_[rank], steps, rival, threads);
    throw_if_interrupted(cause);
    return cause;
  }

  std::optional<StopCause> search_within(Reader& reader, const Criteria& criteria, Seed& seed,
                                         uint64_t steps, const Rival& rival, unsigned threads) {
    Budget budget = budget_of(steps, threads);
    Meter meter(reader, false);
    QueryContext context{reader, criteria, budget, meter};
    Findings findings{.members = rival.members, .bound = seed.bound.size};
    if (is_capped() && !rival.members.empty()) findings.ties = rival.merit.ties;
    std::optional<StopCause> cause;
    try {
      Pruning pruning;
      TieGraph graph = walk(context, pruning);
      const bool is_whole = rival.may_beat.empty() && criteria.k == task_.limits.k;
      const Merit left_out = is_whole ? Merit{} : rival.merit;
      seed.bound = std::min(seed.bound, std::max(best_of_size(graph.size()), left_out));
      const uint64_t for_passes = kPassesOfQuickSearch * graph.work() / Budget::kWorkPerStep;
      if (for_passes > steps) budget = budget_of(for_passes, threads);
      if (seed.bound > rival.merit) refine(context, std::move(graph), findings);
    } catch (const Stopped& stopped) {
      cause = stopped.cause;
    }
    steps_ += budget.steps();
    const Merit reached{findings.members.size(), is_capped() ? findings.ties.value_or(0) : 0};
    const Merit left_open = cause ? best_of_size(findings.bound) : Merit{};
    seed.bound = std::min(seed.bound, std::max(reached, left_open));
    seed.searched_at = static_cast<uint32_t>(packing_.communities.size());
    if (reached > std::max(seed.best.merit, rival.merit)) {
      seed.best = {std::move(findings.members), reached};
    }
    return cause;
  }

  /// A walk from the top hub covers much of the network. Its friends alone give an early answer.
  void search_among_friends(Reader& reader) {
    if (seeds_.empty() || task_.limits.max_hops < 2) return;
    Criteria criteria = criteria_of(0);
    size_t ties = 0;
    AdjacencyReader(reader).for_each_friendship(criteria.user, criteria.k,
                                                [&](const Friendship&) { ++ties; });
    if (ties < kTiesOfHub) return;
    criteria.user_limits.push_back(only_friends_of(reader, criteria.user, criteria.k));
    // A bound among friends is none for the seed.
    Seed among_friends = seeds_[0];
    search_within(reader, criteria, among_friends, kStepsOfQuickSearch, {}, 1);
    seeds_[0].best = std::move(among_friends.best);
  }

  void list_new_seeds() {
    Budget budget = budget_of(UINT64_MAX);
    const std::vector<uint32_t> bounds = state_.read([&](Reader& reader) {
      return bound_seeds(reader, task_.limits, rank_of_, static_cast<Rank>(seeds_.size()), budget);
    });
    for (Rank rank = 0; rank < seeds_.size(); ++rank)
      seeds_[rank].bound = best_of_size(bounds[rank]);
    new_seeds_.resize(seeds_.size());
    std::iota(new_seeds_.rbegin(), new_seeds_.rend(), 0);
    std::ranges::stable_sort(new_seeds_, {}, [&](Rank rank) { return seeds_[rank].bound; });
  }

  Merit highest_new_bound() const {
    return new_seeds_.empty() ? Merit{} : seeds_[new_seeds_.back()].bound;
  }

  /// The search is put off if the seed reaches fewer users than the leader has members.
  void search_new_seed(Reader& reader, Rank rank, const Rival& rival) {
    Seed& seed = seeds_[rank];
    if (seed.bound > leader_.merit && !rival.members.empty()) {
      Budget budget = budget_of(kStepsOfQuickSearch);
      const uint64_t reach = count_reach(reader, criteria_of(rank), seed.bound.size, budget);
      seed.bound = std::min(seed.bound, best_of_size(reach));
    }
    if (rival.outdoes(task_.ranked[rank])) seed.bound = std::min(seed.bound, rival.merit);
    if (seed.bound > leader_.merit || rival.members.empty())
      search(reader, rank, kStepsOfQuickSearch, rival);
  }

  bool is_last_turn() const { return packing_.communities.size() + 1 >= task_.max_groups; }
  bool is_rival_worthwhile() const {
    return leader_.merit.size >= (is_last_turn() && !is_capped() ? least_size_ : kSizeWorthARival);
  }

  uint64_t users_to_walk(const std::vector<Rank>& ranks) const {
    uint64_t users = 0;
    for (const Rank rank : ranks) {
      if (seeds_[rank].bound > leader_.merit) users += seeds_[rank].bound.size;
    }
    return users;
  }

  std::vector<bool> may_beat(Reader& reader, const Found& rival, Rank highest) const {
    Budget budget = budget_of(UINT64_MAX);
    return users_who_may_beat(rival.merit.size, highest, reader, task_.limits, rank_of_,
                              static_cast<Rank>(seeds_.size()), budget);
  }

  /// The rival for a batch of new seeds, which is in ascending order. If their walks together may
  /// cover everyone, it is cheaper to find out once who can be in a better community.
  Rival rival_for(const std::vector<Rank>& batch) {
    if (!is_rival_worthwhile()) return {};
    Rival rival = smaller_rival();
    if (users_to_walk(batch) < seeds_.size()) return rival;
    rival.may_beat =
        state_.read([&](Reader& reader) { return may_beat(reader, rival, batch.front()); });
    return rival;
  }

  /// Gives a quick search to the new seeds with the highest bounds, in batches that double in size.
  /// The size does not depend on the number of threads, and so neither do the groups.
  void search_new_seeds() {
    std::vector<Rank> batch;
    for (; !new_seeds_.empty() && batch.size() < seeds_at_once_; new_seeds_.pop_back()) {
      const Rank rank = new_seeds_.back();
      if (!is_gone(task_.ranked[rank]) && seeds_[rank].bound.size >= least_size_)
        batch.push_back(rank);
    }
    seeds_at_once_ = std::min(2 * seeds_at_once_, kMostSeedsAtOnce);
    std::ranges::sort(batch);
    const Rival rival = rival_for(batch);
    const size_t tasks = std::min(batch.size(), kTasksAtOnce);
    workers_.run(tasks, [&](size_t task, unsigned /*thread*/) {
      state_.read([&](Reader& reader) {
        for (size_t i = batch.size() * task / tasks; i < batch.size() * (task + 1) / tasks; ++i) {
          search_new_seed(reader, batch[i], rival);
        }
      });
    });
    for (const Rank rank : batch) requeue(rank);
    report_progress();
  }

  void report_progress() {
    const auto left = static_cast<double>(new_seeds_.size() + queue_.size());
    progress_ = std::max(progress_, 1 - left / static_cast<double>(seeds_.size()));
    workers_.report("taking the largest", progress_);
  }

  /// The best communities are then the components of the truss. Each is found from its seed. Its
  /// other members need no search of their own, so their bounds become 0. They also take the seed's
  /// rank, which bars them from the searches of all later seeds.
  void search_components(Reader& reader) {
    for (Rank rank = 0; rank < seeds_.size(); ++rank) {
      if (seeds_[rank].bound.size == 0) continue;
      seeds_[rank].given_up = search(reader, rank, task_.max_steps);
      if (seeds_[rank].given_up) continue;
      for (const UserId member : seeds_[rank].best.members) {
        const Rank own = std::exchange(rank_of_[number(member)], rank);
        if (own != rank) seeds_[own].bound = {};
      }
    }
  }

  void take_best_first() {
    while (!is_full()) {
      leader_ = {};
      std::vector<Rank> contenders;
      const Doubt doubt = find_leader(contenders);
      for (const Rank rank : contenders) requeue(rank);
      if (leader_.merit.size < least_size_) {
        packing_.stopped_by = doubt.cause;
        return;
      }
      take(leader_, doubt.bound, doubt.cause);
      report_progress();
    }
  }

  /// The best seed of the first sweeps gets its whole search before the others are swept, since a
  /// good leader spares most of them theirs.
  Doubt find_leader(std::vector<Rank>& contenders) {
    const auto found_by = [&](Rank rank) { return seeds_[rank].best.merit; };
    for (bool has_searched_ahead = false;; search_new_seeds()) {
      state_.read([&](Reader& reader) { find_contenders(reader, contenders); });
      if (highest_new_bound() <= to_beat()) break;
      if (!contenders.empty() && !std::exchange(has_searched_ahead, true)) {
        settle({std::ranges::max(contenders, {}, found_by)});
      }
      if (const std::optional<Doubt> doubt = settle_together(contenders)) return *doubt;
    }
    settle(contenders);
    return given_up_among(contenders);
  }

  /// That of the one with the highest bound, of those who may still beat the leader.
  Doubt given_up_among(const std::vector<Rank>& ranks) const {
    Doubt doubt;
    for (const Rank rank : ranks) {
      const Seed& seed = seeds_[rank];
      if (seed.given_up && seed.bound > std::max(doubt.bound, to_beat())) {
        doubt = {seed.bound, seed.given_up};
      }
    }
    return doubt;
  }

  /// One search in place of those of all open seeds, if that pays.
  std::optional<Doubt> settle_together(const std::vector<Rank>& contenders) {
    if (!is_rival_worthwhile() || !joint_.suits(leader_.merit.size)) return {};
    std::vector<Rank> open = contenders;
    open.insert(open.end(), new_seeds_.begin(), new_seeds_.end());
    std::erase_if(open, [&](Rank rank) {
      return seeds_[rank].bound <= to_beat() || seeds_[rank].given_up ||
             is_gone(task_.ranked[rank]);
    });
    if (!joint_.beats_walks(users_to_walk(open), seeds_.size())) return {};
    // Where one seed's proof has failed, a proof for all others would be of little use.
    Doubt doubt = given_up_among(contenders);
    Budget budget = budget_of(task_.max_steps / (doubt.cause ? 4 : 1), workers_.threads());
    const std::optional<JointSearch::Result> result = state_.read([&](Reader& reader) {
      return joint_.run(reader, may_beat(reader, leader_, std::ranges::min(open)), leader_.members,
                        budget);
    });
    steps_ += budget.steps();
    if (!result) return {};
    const auto rank_of = [&](UserId user) { return rank_of_[number(user)]; };
    leader_ = {result->members, {result->members.size()}};
    seeds_[rank_of(std::ranges::min(leader_.members, {}, rank_of))].best = leader_;
    const auto bound_of = [&](Rank rank) { return seeds_[rank].bound; };
    const Merit bound =
        std::min(Merit{result->bound}, bound_of(std::ranges::max(open, {}, bound_of)));
    if (bound > std::max(doubt.bound, to_beat())) doubt = {bound, result->stopped_by};
    ceiling_ = std::max(doubt.bound, to_beat());
    throw_if_interrupted(result->stopped_by);
    return doubt;
  }

  void requeue(Rank rank) {
    const Seed& seed = seeds_[rank];
    if (seed.bound.size >= least_size_) queue_.push({seed.bound, seed.best.merit, rank});
  }

  void offer(const Seed& seed) {
    if (seed.best.merit > leader_.merit) leader_ = seed.best;
  }

  /// Takes from the queue every seed whose bound beats the leader. A seed that was last searched
  /// before the latest community was taken first gets a quick search and goes back, since that
  /// mostly lowers its bound or makes it the leader.
  void find_contenders(Reader& reader, std::vector<Rank>& contenders) {
    while (!queue_.empty() && queue_.top().bound > to_beat()) {
      const Rank rank = queue_.top().rank;
      queue_.pop();
      Seed& seed = seeds_[rank];
      if (is_gone(task_.ranked[rank])) continue;
      if (!is_whole(seed.best)) seed = {.bound = seed.bound, .searched_at = seed.searched_at};
      if (seed.best.merit < seed.bound && seed.searched_at < packing_.communities.size()) {
        search(reader, rank, kStepsOfQuickSearch);
        requeue(rank);
      } else {
        contenders.push_back(rank);
      }
      offer(seed);
    }
  }

  /// Proving only that a seed cannot beat the leader leaves its bound at the leader's size, and it
  /// contends again as soon as a smaller community leads. Against this rival, a fifth smaller, the
  /// same proof keeps it out of many later turns.
  Rival smaller_rival() const {
    if (is_last_turn() && !is_capped()) return {leader_};
    std::vector<UserId> members = leader_.members;
    members.resize(members.size() * 4 / 5);
    const Merit merit = best_of_size(members.size());
    return {{std::move(members), merit}};
  }

  /// Searches the contenders in rounds of growing budgets.
  void settle(const std::vector<Rank>& contenders) {
    for (uint64_t steps = kStepsOfQuickSearch, spent = 0; spent < task_.max_steps; spent = steps) {
      steps = steps > task_.max_steps / 8 ? task_.max_steps : 8 * steps;
      const bool is_early = spent == 0 && steps < task_.max_steps;
      for (const Rank rank : contenders) {
        Seed& seed = seeds_[rank];
        if (seed.bound <= to_beat() || seed.given_up) continue;
        const Rival rival = is_early ? smaller_rival() : Rival{leader_};
        const std::optional<StopCause> cause = state_.read(
            [&](Reader& reader) { return search(reader, rank, steps, rival, workers_.threads()); });
        if (steps == task_.max_steps || cause == StopCause::Size) seed.given_up = cause;
        offer(seed);
      }
    }
  }

  /// After a stop, the communities that were found are still worth having.
  void take_what_is_known() {
    Merit bound;
    for (Rank rank = 0; rank < seeds_.size(); ++rank) {
      if (!is_gone(task_.ranked[rank])) bound = std::max(bound, seeds_[rank].bound);
    }
    bound = std::min(bound, ceiling_);
    std::erase_if(seeds_, [&](const Seed& seed) { return seed.best.merit.size < least_size_; });
    std::ranges::stable_sort(seeds_, std::greater(),
                             [](const Seed& seed) { return seed.best.merit; });
    for (const Seed& seed : seeds_) {
      if (!is_full() && is_whole(seed.best)) take(seed.best, bound, packing_.stopped_by);
    }
  }

  /// No other community among the users who are left is better than both `found` and `bound`.
  void take(const Found& found, Merit bound, std::optional<StopCause> stopped_by) {
    for (const UserId member : found.members) rank_of_[number(member)] = kGone;
    packing_.communities.push_back(
        {found.members, std::max(bound.size, found.merit.size), bound <= found.merit, stopped_by});
  }

  DatabaseAccess::State& state_;
  const PackingTask& task_;
  uint64_t least_size_;
  Workers workers_;
  /// By user. It is kGone for one who is not eligible, or is taken.
  std::vector<Rank> rank_of_;
  /// By rank.
  std::vector<Seed> seeds_;
  /// Those that have had no search, with the highest bound last. The others are in the queue.
  std::vector<Rank> new_seeds_;
  size_t seeds_at_once_ = 1;
  std::priority_queue<Entry> queue_;
  double progress_ = 0;
  JointSearch joint_{task_.limits};
  /// The bound that the latest joint search left, which holds for all later turns.
  Merit ceiling_{UINT64_MAX};
  /// The best community known among those who are left.
  Found leader_;
  Packing packing_;
  std::atomic<uint64_t> steps_ = 0;
};

}  // namespace

Packing pack_communities(DatabaseAccess::State& state, const PackingTask& task) {
  return Packer(state, task).run();
}

}  // namespace kith::guide
