#include "engine/src/guide/everyone/sharing.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <type_traits>
#include <utility>

#include "engine/src/database/side_by_side.h"
#include "engine/src/guide/reach.h"
#include "kith/fields.h"
#include "query/src/run_query.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/catalog/catalog_entries.h"

namespace kith::guide {
namespace {

class Sharing {
 public:
  Sharing(DatabaseAccess::State& state, const Query& query, const QueryOptions& options,
          unsigned threads, SharingSizes sizes)
      : state_(state),
        query_(query),
        options_(options),
        sizes_(sizes),
        workers_(state.base->cache_lock.is_held() ? 1 : threads),
        thread_shares_(workers_.threads()),
        ledger_(prepare([&](Reader& reader) { return open_ledger(reader); })),
        descriptions_(state, options_) {}

  bool answer_block(const std::function<void(Trial)>& deliver) {
    if (first_ >= state_.read([](Reader& reader) { return UserPositions(reader).size(); }))
      return false;
    std::vector<Search> block = prepare([&](Reader& reader) { return plan(reader, first_); });
    first_ += sizes_.block;
    if (block.empty()) return true;
    search_in_waves(block);
    for (const Search& search : block) {
      if (search.is_early) charge(block.front().answer, search.answer);
    }
    charge_for_preparing(block.front().answer, std::exchange(preparing_, {}));
    std::erase_if(block, [](const Search& search) { return search.is_early; });
    hand_over(block, deliver);
    for (const Search& search : block) ledger_.close(search.user);
    return true;
  }

 private:
  struct Search {
    UserId user{};
    /// Whether the user is a hub whose own block is yet to come.
    bool is_early = false;
    std::optional<UserId> hub;
    std::string id;
    Answer answer;
    /// Empty unless it beats what the ledger had.
    std::vector<UserId> found;
  };

  /// Returns work(reader), and notes what it cost.
  template <class Work>
  std::invoke_result_t<Work, Reader&> prepare(Work work) {
    return state_.read([&](Reader& reader) {
      const Meter meter(reader, false);
      auto result = work(reader);
      add_cost(preparing_, meter.total());
      return result;
    });
  }

  static void charge_for_preparing(Answer& answer, const Cost& cost) {
    add_cost(answer.stats, cost);
    if (answer.explanation) add_cost(answer.explanation->phases.front().cost, cost);
  }

  Budget until_stop() const { return {UINT64_MAX, std::nullopt, options_.stop}; }

  Query query_of(const Search& search) const {
    Query query = query_;
    query.user = search.id;
    return query;
  }

  Ledger open_ledger(Reader& reader) const {
    std::vector<std::string> warnings;
    Criteria limits = resolve_limits(reader, query_, warnings);
    limits.without = resolve_without(reader, query_);
    Budget budget = until_stop();
    return {reader, std::move(limits), sizes_.least_shared, budget};
  }

  /// The users of the block that begins at position `first`, in order. Then come those of their
  /// hubs, and of these hubs' hubs, that have had no search.
  std::vector<Search> plan(Reader& reader, uint64_t first) const {
    const UserPositions positions(reader);
    std::vector<UserId> users;
    for (uint64_t i = first; i < positions.size() && i < first + sizes_.block; ++i) {
      const UserId user = positions.user_at(static_cast<uint32_t>(i));
      if (!ledger_.limits().bars(user)) users.push_back(user);
    }
    const size_t due = users.size();
    std::set<UserId> listed(users.begin(), users.end());
    AdjacencyReader adjacency(reader);
    std::vector<Search> block;
    for (size_t i = 0; i < users.size(); ++i) {
      const auto hub = ledger_.is_full() ? std::nullopt : ledger_.hub_of(adjacency, users[i]);
      block.push_back({.user = users[i], .is_early = i >= due, .hub = hub});
      if (hub && !ledger_.is_searched(*hub) && listed.insert(*hub).second) users.push_back(*hub);
    }
    std::vector<std::string> ids = read_ids(reader.catalog, users);
    for (size_t i = 0; i < block.size(); ++i) block[i].id = std::move(ids[i]);
    return block;
  }

  /// Takes from `waiting` those whose hub has been searched. Friends of one hub tend to find the
  /// same community, so the first goes alone, and each wave takes twice as many as the last.
  std::vector<Search*> next_wave(std::vector<Search*>& waiting) {
    std::vector<Search*> wave;
    std::vector<Search*> later;
    std::map<std::optional<UserId>, uint32_t> taken;
    for (Search* search : waiting) {
      const bool goes = (!search->hub || ledger_.is_searched(*search->hub)) &&
                        taken[search->hub]++ <= friends_searched_[search->hub];
      (goes ? wave : later).push_back(search);
    }
    for (const Search* search : wave) ++friends_searched_[search->hub];
    waiting = std::move(later);
    return wave;
  }

  void search_in_waves(std::vector<Search>& block) {
    std::vector<Search*> waiting(block.size());
    std::ranges::transform(block, waiting.begin(), [](Search& search) { return &search; });
    while (!waiting.empty()) {
      const std::vector<Search*> wave = next_wave(waiting);
      workers_.run(wave.size(), [&](size_t i, unsigned /*thread*/) {
        if (options_.stop.stop_requested()) throw Stopped{StopCause::Cancelled};
        state_.read([&](Reader& reader) { run_search(reader, *wave[i]); });
      });
      for (Search* search : wave) {
        ledger_.record(search->user, search->answer.upper_bound, std::move(search->found));
      }
    }
  }

  /// With no community to beat, the search is that of a single query.
  HeadStart head_start(Reader& reader, UserId user) const {
    HeadStart start{.most_listed = sizes_.least_shared - 1};
    const SharedCommunity* known = ledger_.best(user);
    if (known == nullptr) return start;
    const uint64_t size = known->members.size();
    start.findings = {.members = known->members, .bound = ledger_.bound(user)};
    start.outdone = [this, size](UserId other) { return ledger_.bound(other) <= size; };
    if (start.findings.bound > size) {
      Criteria criteria = ledger_.limits();
      criteria.user = user;
      criteria.also_bars = start.outdone;
      Budget budget = until_stop();
      if (count_reach(reader, criteria, size + 1, budget) <= size) start.findings.bound = size;
    }
    return start;
  }

  void run_search(Reader& reader, Search& search) {
    const Meter meter(reader, false);
    HeadStart start = head_start(reader, search.user);
    // The query's pages are all of this reader's, but its clock has yet to start.
    const Cost time{.micros = meter.total().micros};
    const size_t known = start.findings.members.size();
    search.answer = thread_shares_.run([&](ThreadAllowance threads) {
      return run_query_from(start, reader, query_of(search), options_, std::move(threads));
    });
    charge_for_preparing(search.answer, time);
    if (start.findings.members.size() > known) search.found = std::move(start.findings.members);
  }

  void hand_over(std::vector<Search>& block, const std::function<void(Trial)>& deliver) {
    InOrder in_order(
        [&](size_t i, Outcome outcome) {
          if (options_.stop.stop_requested()) throw Stopped{StopCause::Cancelled};
          deliver({query_of(block[i]), std::get<Answer>(std::move(outcome))});
        },
        block.size());
    workers_.run(block.size(), [&](size_t i, unsigned /*thread*/) {
      in_order.produce(i, [&] {
        Search& search = block[i];
        if (SharedCommunity* community = ledger_.best(search.user)) {
          descriptions_.fill_in(search.answer, query_, *community);
        }
        return std::move(search.answer);
      });
    });
  }

  DatabaseAccess::State& state_;
  const Query query_;
  const QueryOptions options_;
  /// The position of the next block.
  uint64_t first_ = 0;
  SharingSizes sizes_;
  Workers workers_;
  ThreadShares thread_shares_;
  /// What no answer has been charged for yet.
  Cost preparing_;
  Ledger ledger_;
  Descriptions descriptions_;
  /// By hub.
  std::map<std::optional<UserId>, uint32_t> friends_searched_;
};

}  // namespace

bool can_share(const Query& query, const QueryOptions& options) {
  const auto allows = [&](const Field& field) { return field.shareable || field.is_lifted(query); };
  return std::ranges::all_of(query_fields(), allows) && query.k != kHighestK &&
         options.method == Method::Auto && options.experiment == Experiment{} &&
         options.filter == nullptr && !options.cold && !options.on_phase;
}

NextAnswers share_answers(DatabaseAccess::State& state, const Query& query,
                          const QueryOptions& options, unsigned threads, SharingSizes sizes) {
  return std::bind_front(&Sharing::answer_block,
                         std::make_shared<Sharing>(state, query, options, threads, sizes));
}

}  // namespace kith::guide
