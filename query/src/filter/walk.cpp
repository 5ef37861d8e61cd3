// The walk is a breadth-first search from the query's user. It reads users in waves, each in
// ascending order, so that a page is pinned once a wave.
//
// A user is read to learn who lies one hop further, or because the query's user has enough
// influence on them. The two tests cannot be applied together: a member's shortest path may run
// through someone whose best path of influence runs through that member. So the walk goes by hops
// up to the last hop, where influence decides who is worth reading. Where hops hardly limit it, it
// goes by influence alone.
#include "query/src/filter/walk.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <optional>
#include <utility>

#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/numbering.h"
#include "storage/src/layout/social/adjacency.h"
#include "storage/src/tables/record_table.h"

namespace kith {
namespace {

constexpr uint64_t kWorkPerUser = 500;

class Walk {
 public:
  Walk(QueryContext& context, Pruning& pruning, std::optional<std::span<const UserId>> candidates,
       EarlySearch early = {})
      : context_(context),
        criteria_(context.criteria),
        thresholds_(context.thresholds),
        pruning_(pruning),
        candidates_(candidates),
        early_(std::move(early)),
        bitmaps_(context.reader.catalog, criteria_.keywords),
        least_truss_(pruning.uses(Rule::UserTruss) ? criteria_.least_truss() : 2),
        max_hops_(pruning.uses(Rule::UserHops) ? criteria_.max_hops : kAnyHops),
        min_influence_(pruning.uses(Rule::UserInfluence) ? criteria_.min_influence : 0),
        max_distance_(pruning.uses(Rule::UserDistance) ? criteria_.max_stored_distance()
                                                       : DistanceLimit()) {
    people_.reserve(128);
    arcs_.reserve(1024);
  }

  TieGraph run() {
    meet(criteria_.user);
    if (max_hops_ == 0) {
      context_.empty_reason.note(Obstacle::Hops);
      people_[0].state = State::Kept;
      return graph();
    }
    if (max_distance_.is_set() && uses_pair_table_) {
      // Refinement will need this page. Fetching it with the first wave saves a read of its own.
      storage::expect_directory(context_.reader.pages, context_.reader.manifest.roads.pair_rows,
                                number(criteria_.user));
    }
    read(0, true);
    if (!read_closest_friends()) return graph();
    const bool by_influence = min_influence_ > 0 && max_hops_ >= thresholds_.many_hops;
    if (by_influence) {
      thresholds_.note(Path::WalkByInfluence);
      spread_influence(true);
    } else if (first_hop()) {
      further_hops();
    }
    return graph();
  }

 private:
  enum class State : uint8_t { Met, Kept, Dropped };

  struct Person {
    UserId user{};
    State state = State::Met;
    /// Whether a walk by hops has put them in a wave.
    bool reached = false;
    uint32_t first_arc = 0;
    uint32_t end_arc = 0;
  };

  using Wave = std::vector<uint32_t>;

  std::span<const Arc> arcs_of(uint32_t slot) const {
    return {arcs_.data() + people_[slot].first_arc, arcs_.data() + people_[slot].end_arc};
  }

  uint32_t meet(UserId user) {
    people_.push_back({user});
    if (candidates_ && !std::ranges::binary_search(*candidates_, user) && user != criteria_.user) {
      people_.back().state = State::Dropped;
    } else if (criteria_.bars(user)) {
      people_.back().state = State::Dropped;
      context_.empty_reason.note(Obstacle::Without);
    } else if (const UserLimit* unmet = criteria_.unmet_limit(context_.reader, user)) {
      people_.back().state = State::Dropped;
      context_.empty_reason.note(unmet->field);
    }
    return slots_.number_of(number(user));
  }

  void drop(uint32_t slot, Rule rule, Obstacle obstacle) {
    people_[slot].state = State::Dropped;
    pruning_.count(rule);
    context_.empty_reason.note(obstacle);
  }

  /// Keeps the user if they have a keyword. Friends not met before are met only if `onward`.
  [[gnu::flatten]] void read(uint32_t slot, bool onward) {
    early_.count_read();
    const UserId user = people_[slot].user;
    if (slot != 0 && criteria_.needs_keyword && pruning_.uses(Rule::UserKeyword) &&
        !context_.adjacency.has_any_keyword(user, criteria_.keywords)) {
      context_.budget.watch(kWorkPerUser);
      return drop(slot, Rule::UserKeyword, Obstacle::Keywords);
    }
    const InfluenceCoding coding = context_.reader.manifest.social.influence;
    // The paper's refinement compares a user only with the query's user.
    const bool drops_far_ties = uses_pair_table_ && (slot == 0 || criteria_.experiment.is_exact());
    const auto first_arc = static_cast<uint32_t>(arcs_.size());
    AdjacencyReader& adjacency = context_.adjacency;
    adjacency.for_each_stored_friendship(user, least_truss_, [&](const Friendship& friendship) {
      uint32_t other = slots_.find(number(friendship.other));
      if (other == Numbering::kNone) {
        is_whole_ = is_whole_ && onward;
        if (!onward) return;
        other = meet(friendship.other);
      }
      if (drops_far_ties && max_distance_.surely_beyond(friendship.least_distance) &&
          max_distance_.surely_beyond(adjacency.current_distance(user, friendship))) {
        is_whole_ = false;
        if (slot == 0) drop(other, Rule::UserDistance, Obstacle::Distance);
        context_.empty_reason.note(Obstacle::Distance);
      } else if (people_[other].state != State::Dropped) {
        arcs_.push_back({other, coding.mix(friendship.influence, criteria_.weights)});
      }
    });
    people_[slot].state = State::Kept;
    people_[slot].first_arc = first_arc;
    people_[slot].end_arc = static_cast<uint32_t>(arcs_.size());
    context_.budget.watch(kWorkPerUser + 20 * (arcs_.size() - first_arc));
  }

  /// Lets the pages of those in a wave who are still to be judged come in one batch.
  template <class Expect>
  void expect_each(const Wave& wave, Expect expect) {
    if (!context_.reader.pages.reads_in_batches()) return;
    for (const uint32_t slot : wave) {
      if (people_[slot].state == State::Met) expect(people_[slot].user);
    }
  }

  void drop_by_bitmaps(const Wave& wave) {
    const bool rare = criteria_.keyword_holders * thresholds_.users_per_rare_holder <
                      context_.reader.manifest.social.users;
    if (!criteria_.needs_keyword || !rare || !pruning_.uses(Rule::UserKeyword)) return;
    for (const uint32_t slot : wave) {
      if (people_[slot].state == State::Met && !bitmaps_.holds(people_[slot].user)) {
        thresholds_.note(Path::DropByBitmaps);
        drop(slot, Rule::UserKeyword, Obstacle::Keywords);
      }
    }
  }

  void drop_by_pivots(const Wave& wave) {
    if (!max_distance_.is_set()) return;
    Reader& reader = context_.reader;
    expect_each(wave, [&](UserId user) {
      reader.manifest.roads.pivot_vectors.expect(reader.pages, number(user));
    });
    for (const uint32_t slot : wave) {
      if (people_[slot].state == State::Met &&
          context_.distances.lower_bound(criteria_.user, people_[slot].user) >
              max_distance_.value()) {
        thresholds_.note(Path::DropByPivots);
        drop(slot, Rule::UserDistance, Obstacle::Distance);
      }
      context_.budget.watch(kWorkPerUser);
    }
  }

  /// `far_out` says that the wave is too many hops out for the pair table to hold its distances
  /// from the query's user. The pivots then spare both reading its lists and measuring on the
  /// roads.
  void read_wave(Wave& wave, bool onward, bool far_out) {
    std::ranges::sort(wave, {}, [&](uint32_t slot) { return people_[slot].user; });
    if (!candidates_ && wave.size() >= thresholds_.wave_worth_bitmaps) drop_by_bitmaps(wave);
    if (far_out && wave.size() >= thresholds_.wave_worth_pivots) drop_by_pivots(wave);
    expect_each(wave, [&](UserId user) { context_.adjacency.expect(user, least_truss_); });
    for (const uint32_t slot : wave) {
      if (people_[slot].state == State::Met) read(slot, onward);
    }
  }

  void search_early() {
    early_.run([&] { return graph(); });
  }

  void read_portion(std::span<const uint32_t>& unread, bool onward) {
    const std::span<const uint32_t> next =
        unread.first(std::min(unread.size(), early_.next_portion()));
    Wave portion(next.begin(), next.end());
    unread = unread.subspan(next.size());
    read_wave(portion, onward, false);
  }

  /// Those of a wave who are still to be read, in the same order.
  Wave unread_of(Wave wave) {
    if (wave.size() >= thresholds_.wave_worth_bitmaps) drop_by_bitmaps(wave);
    std::erase_if(wave, [&](uint32_t slot) { return people_[slot].state != State::Met; });
    return wave;
  }

  /// A list begins with the highest truss numbers, so a hub's first few friends mostly hold a
  /// community. Returns whether there may be a better one.
  bool read_closest_friends() {
    if (!early_.is_worth_it(arcs_.size())) return true;
    Wave friends;
    for (const Arc& arc : arcs_of(0)) friends.push_back(arc.to);
    friends = unread_of(std::move(friends));
    for (std::span<const uint32_t> unread(friends); early_.is_worth_it(unread.size());) {
      read_portion(unread, max_hops_ > 1);
      search_early();
      if (early_.ties_needed() == kAnySize) return false;
    }
    return true;
  }

  /// Reads of the second wave first those with the most ties to the first. Returns whether anyone
  /// who is left, or further out, may be in a better community.
  bool read_closest_of_second_wave(const Wave& friends) {
    std::vector<uint32_t> ties(people_.size());
    for (const uint32_t slot : friends) {
      for (const Arc& arc : arcs_of(slot)) ++ties[arc.to];
    }
    Wave ranked = unread_of(wave_);
    std::ranges::stable_sort(ranked, std::greater(), [&](uint32_t slot) { return ties[slot]; });
    std::span<const uint32_t> unread(ranked);
    const auto pass_over_the_loose = [&] {
      while (!unread.empty() && ties[unread.back()] < early_.ties_needed()) {
        unread = unread.first(unread.size() - 1);
      }
    };
    for (pass_over_the_loose(); early_.is_worth_it(unread.size()); pass_over_the_loose()) {
      read_portion(unread, max_hops_ > 2);
      search_early();
    }
    if (early_.ties_needed() == 0) return true;
    thresholds_.note(Path::WalkCutShort);
    while (!unread.empty()) read_portion(unread, max_hops_ > 2);
    is_whole_ = false;
    return false;
  }

  /// Those whom `wave` leads to, and who were in no wave before.
  Wave next_wave(const Wave& wave) {
    Wave next;
    next.reserve(64);
    for (const uint32_t slot : wave) {
      if (people_[slot].state != State::Kept) continue;
      for (const Arc& arc : arcs_of(slot)) {
        if (!std::exchange(people_[arc.to].reached, true)) next.push_back(arc.to);
      }
    }
    return next;
  }

  /// Reads the friends, and leaves in `wave_` those who can be tied to the query's user. Such a tie
  /// needs k - 2 more of them as common friends. The others may still be members, two hops away.
  bool first_hop() {
    people_[0].reached = true;
    wave_ = next_wave({0});
    const size_t needed = pruning_.uses(Rule::UserTruss) ? criteria_.k - 2 : 0;
    if (wave_.size() <= needed) return false;
    read_wave(wave_, max_hops_ > 1, false);
    const auto is_tied = [&](const Arc& arc) {
      return arc.to != 0 && people_[arc.to].reached && people_[arc.to].state == State::Kept;
    };
    const auto falls_out = [&](uint32_t slot) {
      const bool stays =
          people_[slot].state == State::Kept &&
          std::cmp_greater_equal(std::ranges::count_if(arcs_of(slot), is_tied), needed);
      people_[slot].reached = stays;
      return !stays;
    };
    // One who falls out can take others along. Stopping after a few passes is safe, as refinement
    // drops whoever was kept in vain.
    for (int pass = 0; pass < 8 && std::erase_if(wave_, falls_out) > 0; ++pass) {
    }
    if (wave_.empty()) drop_unreached();
    return !wave_.empty();
  }

  void further_hops() {
    for (uint32_t hops = 2; hops <= max_hops_ && !wave_.empty(); ++hops) {
      const Wave before = std::exchange(wave_, next_wave(wave_));
      if (early_.is_worth_it(wave_.size())) {
        if (!early_.spares_reading()) {
          search_early();
        } else if (hops == 2 && !read_closest_of_second_wave(before)) {
          return;
        }
      }
      if (hops == max_hops_ && min_influence_ > 0) {
        drop_unreached();
        return spread_influence(false);
      }
      read_wave(wave_, hops < max_hops_, hops > 2 || max_hops_ > 2);
    }
    drop_unreached();
  }

  void drop_unreached() {
    for (uint32_t slot = 0; slot < people_.size(); ++slot) {
      if (people_[slot].reached || people_[slot].state == State::Dropped) continue;
      drop(slot, Rule::UserTruss, Obstacle::Truss);
    }
  }

  /// Reads only those on whom the query's user has enough influence, and drops all others.
  void spread_influence(bool onward) {
    struct Label {
      double influence = 0;
      bool is_queued = false;
    };
    std::vector<Label> labels(people_.size());
    labels[0].influence = 1;
    const double too_little = std::nextafter(min_influence_, 0.0);
    Wave wave{0};
    // Such paths have few arcs, so going over some users twice beats a heap.
    std::deque<uint32_t> queue;
    while (!wave.empty()) {
      labels.resize(people_.size());
      queue.assign(wave.begin(), wave.end());
      wave.clear();
      for (; !queue.empty(); queue.pop_front()) {
        const double influence = labels[queue.front()].influence;
        labels[queue.front()].is_queued = false;
        for (const Arc& arc : arcs_of(queue.front())) {
          const double further = influence * arc.influence;
          Label& label = labels[arc.to];
          if (further <= std::max(label.influence, too_little)) continue;
          const State state = people_[arc.to].state;
          if (state == State::Met && label.influence == 0) wave.push_back(arc.to);
          if (state == State::Kept && !std::exchange(label.is_queued, true))
            queue.push_back(arc.to);
          label.influence = further;
        }
        context_.budget.watch(kWorkPerUser);
      }
      read_wave(wave, onward, max_hops_ > 2);
    }
    for (uint32_t slot = 0; slot < people_.size(); ++slot) {
      if (labels[slot].influence == 0 && people_[slot].state != State::Dropped) {
        drop(slot, Rule::UserInfluence, Obstacle::Influence);
      }
    }
  }

  TieGraph graph() const {
    Wave kept;
    kept.reserve(people_.size());
    for (uint32_t slot = 0; slot < people_.size(); ++slot) {
      if (people_[slot].state == State::Kept) kept.push_back(slot);
    }
    std::ranges::sort(kept, {}, [&](uint32_t slot) { return people_[slot].user; });
    std::vector<Vertex> vertex_of(people_.size(), Numbering::kNone);
    for (Vertex vertex = 0; vertex < kept.size(); ++vertex) vertex_of[kept[vertex]] = vertex;

    TieGraph graph;
    graph.is_truss = is_whole_ && kept.size() == people_.size() && least_truss_ == criteria_.k;
    graph.users.reserve(kept.size());
    graph.arcs.starts.reserve(kept.size() + 1);
    graph.arcs.items.resize(arcs_.size());
    uint32_t end = 0;
    for (const uint32_t slot : kept) {
      graph.users.push_back(people_[slot].user);
      for (const Arc& arc : arcs_of(slot)) {
        graph.arcs.items[end] = {vertex_of[arc.to], arc.influence};
        end += vertex_of[arc.to] != Numbering::kNone ? 1 : 0;
      }
      graph.arcs.starts.push_back(end);
    }
    graph.arcs.items.resize(end);
    return graph;
  }

  QueryContext& context_;
  const Criteria& criteria_;
  const Thresholds& thresholds_;
  Pruning& pruning_;
  std::optional<std::span<const UserId>> candidates_;
  EarlySearch early_;
  KeywordBitmaps bitmaps_;
  // The limits of the rules that are on.
  uint32_t least_truss_;
  uint32_t max_hops_;
  double min_influence_;
  DistanceLimit max_distance_;
  bool uses_pair_table_ = criteria_.experiment.uses(Technique::PairTable);

  Numbering slots_;
  std::vector<Person> people_;  // by slot; the query's user has slot 0
  std::vector<Arc> arcs_;       // they lead to slots
  Wave wave_;
  bool is_whole_ = true;  // no friendship with a high enough truss number was passed over
};

}  // namespace

TieGraph walk(QueryContext& context, Pruning& pruning, EarlySearch early) {
  return Walk(context, pruning, std::nullopt, std::move(early)).run();
}

TieGraph walk_among(QueryContext& context, std::span<const UserId> candidates) {
  Pruning every_rule;
  return Walk(context, every_rule, candidates).run();
}

}  // namespace kith
