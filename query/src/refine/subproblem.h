#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "query/src/context/tie_graph.h"
#include "query/src/refine/bits.h"

namespace kith {

/// An arc's cost is the logarithm of its influence, scaled so that a path has enough influence when
/// its costs add up to no more than kCostLimit.
struct CostArc {
  static constexpr uint16_t kCostLimit = 32'000;
  /// The true cost is at least `cost`, and less than this much more.
  static constexpr uint16_t kRounding = 2;

  uint16_t to = 0;
  uint16_t cost = 0;
};

struct StrongArc : CostArc {
  double influence = 0;
};

/// A node of the search: the communities that hold all of `forced` and lie within `alive`.
///
/// Two users *conflict* when no such community holds both. Removing users never adds a tie or
/// mends a path, so a conflict found here holds in every node below.
class Subproblem {
 public:
  Subproblem() = default;
  /// Everyone is alive, nobody is forced, and there is no conflict yet.
  Subproblem(const TieGraph& graph, double min_influence);

  /// The same with the living numbered anew, in shorter rows.
  Subproblem compacted() const;
  /// Whether the rows of so many would be a quarter shorter.
  bool is_worth_compacting(size_t alive) const { return 4 * bits::words_for(alive) <= 3 * words_; }

  size_t size() const { return people_->users.size(); }
  size_t words() const { return words_; }
  size_t bytes() const { return bits_.size() * sizeof(bits::Word); }
  UserId user(Vertex vertex) const { return people_->users[vertex]; }
  /// The arcs strong enough to be on a path of influence. They count only where there is a tie.
  std::span<const StrongArc> strong_arcs(Vertex from) const { return people_->arcs[from]; }

  bits::Word* alive() { return row(0); }
  bits::Word* forced() { return row(1); }
  /// Both relations are symmetric, and their rows may still name users who are no longer alive.
  bits::Word* ties(Vertex vertex) { return row(2 + vertex); }
  bits::Word* conflicts(Vertex vertex) { return row(2 + size() + vertex); }
  const bits::Word* alive() const { return row(0); }
  const bits::Word* forced() const { return row(1); }
  const bits::Word* ties(Vertex vertex) const { return row(2 + vertex); }
  const bits::Word* conflicts(Vertex vertex) const { return row(2 + size() + vertex); }

  /// For each keyword that some member must have, its holders. They too may no longer be alive.
  size_t keywords() const { return keywords_; }
  const bits::Word* holders(size_t keyword) const { return row(2 + 2 * size() + keyword); }
  /// Returns its empty row of holders, and moves all other rows.
  bits::Word* add_keyword() {
    bits_.resize(bits_.size() + words_);
    return row(2 + 2 * size() + keywords_++);
  }

  void add_conflict(Vertex a, Vertex b) {
    bits::add(conflicts(a), b);
    bits::add(conflicts(b), a);
  }
  std::vector<Vertex> living() const;

  /// How many were alive when the ties and hops, and the influence, were last worked out.
  struct Checked {
    uint32_t ties = UINT32_MAX;
    uint32_t influence = UINT32_MAX;
  };
  Checked checked;

 private:
  /// What does not change from one node to the next.
  struct People {
    std::vector<UserId> users;
    Lists<StrongArc> arcs;
  };

  explicit Subproblem(People people);
  static People people_of(const TieGraph& graph, double min_influence);

  bits::Word* row(size_t index) { return bits_.data() + index * words_; }
  const bits::Word* row(size_t index) const { return bits_.data() + index * words_; }

  std::shared_ptr<const People> people_;
  size_t words_ = 0;
  size_t keywords_ = 0;
  std::vector<bits::Word> bits_;
};

}  // namespace kith
