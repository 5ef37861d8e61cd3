#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "query/src/context/tie_graph.h"
#include "query/src/refine/rules/bits.h"

namespace kith {

/// An arc's cost is the logarithm of its influence, scaled so that a path has enough influence when
/// its costs add up to no more than kCostLimit.
struct CostArc {
  static constexpr uint16_t kCostLimit = 32'000;
  /// The true cost is at least `cost`, and less than this much more.
  static constexpr uint16_t kRounding = 2;

  /// For an influence of `least` or more.
  static uint16_t cost_of(double influence, double log_of_least) {
    // Half a unit less keeps it a lower bound, however the logarithm was rounded.
    return static_cast<uint16_t>(
        std::max(0.0, std::log(influence) * (kCostLimit / log_of_least) - 0.5));
  }

  uint16_t to = 0;
  uint16_t cost = 0;
};

/// Along the arcs from a user, or against those to them.
enum Direction : uint8_t { kOutward, kInward };

/// A node of the search: the communities that hold all of `forced` and lie within `active`.
///
/// Two users *conflict* when no such community that is worth finding holds both. Removing users
/// never adds a tie or mends a path, so a conflict found here holds in every node below.
class Subproblem {
 public:
  Subproblem() = default;
  /// Everyone is active, nobody is forced, and there is no conflict yet.
  Subproblem(const TieGraph& graph, double min_influence);

  /// The same with the active users numbered anew, in shorter rows.
  Subproblem compacted() const { return renumbered(active_users()); }
  /// Whether the rows of so many would be a quarter shorter.
  bool is_worth_compacting(size_t active) const {
    return 4 * bits::words_for(active) <= 3 * words_;
  }
  static uint64_t work_to_renumber(uint64_t active) { return 1000 + active * (200 + active / 2); }
  /// The same for a long search: those with most ties come first, where the rules look first, and
  /// there are inward arcs, with which influence can be checked a few users at a time.
  Subproblem prepared() const;

  size_t size() const { return shared_->users.size(); }
  size_t words() const { return words_; }
  size_t bytes() const {
    return bits_.size() * sizeof(bits::Word) +
           (arcs_[kOutward].items.size() + arcs_[kInward].items.size()) * sizeof(CostArc);
  }
  UserId user(Vertex vertex) const { return shared_->users[vertex]; }
  /// Until it is prepared, its users ascend. It is bits::kNone for one who is not here.
  Vertex find(UserId user) const {
    const auto found = std::ranges::lower_bound(shared_->users, user);
    const bool is_here = found != shared_->users.end() && *found == user;
    return is_here ? static_cast<Vertex>(found - shared_->users.begin()) : bits::kNone;
  }

  /// Works out the costs of the arcs, unless it has. That waits until they are needed, as the rules
  /// on ties drop most arcs first.
  void price_arcs();
  /// The arcs strong enough to be on a path of influence, cheapest first. Those of the weakened may
  /// include some that are no longer ties.
  std::span<CostArc> arcs(Direction direction, Vertex user) {
    ArcLists& lists = arcs_[direction];
    return {lists.items.data() + lists.ranges[user].first, lists.ranges[user].size};
  }
  std::span<const CostArc> arcs(Direction direction, Vertex user) const {
    const ArcLists& lists = arcs_[direction];
    return {lists.items.data() + lists.ranges[user].first, lists.ranges[user].size};
  }
  void keep_first_arcs(Direction direction, Vertex user, uint32_t size) {
    arcs_[direction].ranges[user].size = size;
  }
  bool has_inward_arcs() const { return !arcs_[kInward].ranges.empty(); }
  /// The outward arcs with their exact influence. They count only where there is a tie.
  std::span<const Arc> exact_arcs(Vertex from) const { return shared_->arcs[from]; }

  bits::Word* active() { return row(0); }
  bits::Word* forced() { return row(1); }
  /// Those who have lost a tie since each rule last ran: on triangles, on hops and on influence.
  bits::Word* unpeeled() { return row(2); }
  bits::Word* unsettled() { return row(3); }
  bits::Word* weakened() { return row(4); }
  /// Both relations are symmetric, and their rows may still name users who are no longer active.
  bits::Word* ties(Vertex vertex) { return row(kSets + vertex); }
  bits::Word* conflicts(Vertex vertex) { return row(kSets + size_ + vertex); }
  const bits::Word* active() const { return row(0); }
  const bits::Word* forced() const { return row(1); }
  const bits::Word* ties(Vertex vertex) const { return row(kSets + vertex); }
  const bits::Word* conflicts(Vertex vertex) const { return row(kSets + size_ + vertex); }

  /// For each keyword that some member must have, its holders. They too may no longer be active.
  size_t keywords() const { return keywords_; }
  const bits::Word* holders(size_t keyword) const { return row(kSets + 2 * size_ + keyword); }
  /// Returns its empty row of holders, and moves all other rows.
  bits::Word* add_keyword() {
    bits_.resize(bits_.size() + words_);
    return row(kSets + 2 * size_ + keywords_++);
  }

  void add_conflict(Vertex a, Vertex b) {
    bits::add(conflicts(a), b);
    bits::add(conflicts(b), a);
  }
  /// Takes those who conflict with the user out of `row`.
  void strike_conflicts(Vertex user, bits::Word* row) const {
    for (size_t i = 0; i < words_; ++i) row[i] &= ~conflicts(user)[i];
  }
  std::vector<Vertex> active_users() const { return bits::members(words(), active()); }
  bool is_active(Vertex user) const { return bits::has(active(), user); }
  bool is_forced(Vertex user) const { return bits::has(forced(), user); }

  /// How many were active when the ties, and all of the influence, were last worked out.
  struct Checked {
    uint32_t ties = UINT32_MAX;
    uint32_t influence = UINT32_MAX;
  };
  Checked checked;

  /// Set by prepared(). The latest colouring is then kept, although members may have gone since.
  bool is_prepared = false;
  bool has_kept_colours() const { return !colours.starts.empty(); }
  Lists<uint16_t> colours{.starts = {}};
  /// How often it has been redone, so that each time can differ from the last.
  uint32_t recolourings = 0;

  /// How strong a user's best arcs are now, and were when their influence was last worked out.
  struct Strength {
    uint32_t now = 0;
    uint32_t checked = 0;
  };
  /// By direction and user. It is empty without inward arcs.
  std::array<std::vector<Strength>, 2> strengths;

 private:
  static constexpr size_t kSets = 5;

  /// What does not change from one node to the next.
  struct Shared {
    std::vector<UserId> users;
    Lists<Arc> arcs;
    double min_influence = 0;
  };

  /// Lists that can shrink where they lie.
  struct ArcLists {
    struct Range {
      uint32_t first = 0;
      uint32_t size = 0;
    };
    std::vector<Range> ranges;
    std::vector<CostArc> items;

    ArcLists reversed() const;
  };

  explicit Subproblem(Shared shared);
  static Shared shared_of(const TieGraph& graph, double min_influence);
  bool is_active_tie(Vertex a, Vertex b) const {
    return ((active()[b / 64] & ties(a)[b / 64]) >> b % 64 & 1) != 0;
  }
  Shared shared_among(std::span<const Vertex> kept, std::span<const Vertex> renamed) const;
  ArcLists arcs_among(Direction direction, std::span<const Vertex> kept,
                      std::span<const Vertex> renamed) const;
  /// `kept` are the active users, in their new order.
  Subproblem renumbered(std::span<const Vertex> kept) const;

  bits::Word* row(size_t index) { return bits_.data() + index * words_; }
  const bits::Word* row(size_t index) const { return bits_.data() + index * words_; }

  std::shared_ptr<const Shared> shared_;
  // These are narrower than a Word, so the compiler knows that a store to a row cannot alias them.
  uint32_t size_ = 0;
  uint32_t words_ = 0;
  uint32_t keywords_ = 0;
  std::vector<bits::Word> bits_;
  std::array<ArcLists, 2> arcs_;
};

}  // namespace kith
