// A trial is an arc's source taking up an item before its target has. All trials on one target and
// item are an episode, which is won if the target follows.
//
// A log has a trial for each action and friend, which is far too many to list. So an arc's trials
// are summed up: its source's mixtures, less those of the items that the target had first. Only the
// won episodes are listed.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "engine/src/learn/action_log.h"
#include "engine/src/learn/inward_arcs.h"

namespace kith::learn {

class Trials {
 public:
  struct Counts {
    uint64_t trials = 0;
    uint64_t successes = 0;
    uint64_t won_episodes = 0;
    uint64_t arcs_with_success = 0;

    void operator+=(const Counts& more);
  };

  /// It keeps won episodes in up to `spare_bytes`, and finds the others again whenever they are
  /// asked for. The first three arguments must outlive this.
  Trials(const InwardArcs& arcs, const ActionLog& log, const Mixtures& mixtures,
         uint64_t spare_bytes);

  const Counts& counts() const { return counts_; }
  /// By topic: the sum of the mixtures of the arc's trials.
  const float* of_arc(uint32_t arc) const { return &of_arc_[arc * mixtures_.topics]; }
  /// By topic: the sum of the mixtures of the items that the user took up with no friend before.
  const float* unprompted(size_t user) const { return &unprompted_[user * mixtures_.topics]; }

  /// Calls visit(mixture, arcs) for each of the target's won episodes.
  template <class Visit>
  void for_each_won(uint32_t target, unsigned thread, Visit visit) {
    std::span<const uint32_t> rest =
        kept_[target] ? *kept_[target] : find_won(target, scratch_[thread], false);
    for (size_t at = 0; at < rest.size(); at += 2 + rest[at + 1]) mixtures_.prefetch(rest[at]);
    for (; !rest.empty(); rest = rest.subspan(2 + rest[1])) {
      visit(mixtures_.row(rest[0]), rest.subspan(2, rest[1]));
    }
  }

 private:
  struct alignas(64) Scratch {
    /// A bit for each item, set while it is the target's.
    std::vector<uint64_t> is_own;
    /// For each won trial, the item's place in the target's list, and the arc.
    std::vector<std::pair<uint32_t, uint32_t>> won;
    /// Like the target's list: the items' rows, and where their episodes' next arcs go.
    std::vector<uint32_t> rows;
    std::vector<uint32_t> next;
    /// For each won episode: its row of the mixtures, the number of its arcs, and those.
    std::vector<uint32_t> episodes;
    uint64_t no_trials = 0;
  };

  /// Calls visit(place in the target's list, place in the source's) for each item that both have.
  template <class Visit>
  void for_each_shared(uint32_t target, uint32_t source, const Scratch& scratch, Visit visit) const;
  void find_rows(uint32_t user, Scratch& scratch) const;
  /// The first time, it also takes what was no trial out of the arcs' sums.
  const std::vector<uint32_t>& find_won(uint32_t target, Scratch& scratch, bool is_first);
  void count(uint32_t target, Scratch& scratch, Counts& counts);
  void add_mixture(float* sums, uint32_t row, float times) const;

  const InwardArcs& arcs_;
  const ActionLog& log_;
  const Mixtures& mixtures_;
  std::vector<float> of_arc_;
  std::vector<float> unprompted_;
  std::vector<std::optional<std::vector<uint32_t>>> kept_;
  std::vector<Scratch> scratch_;
  Counts counts_;
};

}  // namespace kith::learn
