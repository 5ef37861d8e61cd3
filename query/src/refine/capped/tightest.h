// Branch and bound for a densest k-subgraph. The community grows from its forced members, the most
// promising prospect first, so the first descent is the greedy one. The reducer applies the query's
// rules to whoever the bounds leave.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "query/src/refine/candidates.h"
#include "query/src/refine/capped/lazy_distances.h"
#include "query/src/refine/capped/prospects.h"
#include "query/src/refine/rules/kernel.h"

namespace kith {

/// Finds the community of one size that has the most ties.
class TightestSearch {
 public:
  /// The members and ties of `best` are replaced whenever a better community turns up.
  TightestSearch(QueryContext& context, Reducer& reducer, Findings& best)
      : context_(context), reducer_(reducer), best_(best) {}

  /// `size` is at least the best one's. Returns whether the search was complete, which it is not
  /// once the budget has spent `until`, or if it ran out of memory. The root must know every
  /// conflict of distance.
  bool run(Subproblem root, uint32_t size, uint64_t until) {
    most_lazy_work_.reset();
    return start(std::move(root), size, until);
  }

  /// The same among candidates who fit the bit matrices. It measures only likely answers, until
  /// that has cost about as much as measuring everyone would.
  bool run(const Candidates& candidates, uint32_t size, uint64_t until) {
    const Thresholds& thresholds = context_.thresholds;
    uint64_t bound = size;
    std::optional<Subproblem> root = candidates.unmeasured_root(size - 1, bound);
    if (!root) return true;
    if (!context_.criteria.max_distance.is_set()) return run(std::move(*root), size, until);
    const size_t users = bits::count(root->words(), root->active());
    if (size <= LazyDistances::kMostMembers &&
        users > thresholds.candidates_per_member_worth_laziness * size) {
      // Reading the users' places costs as much as measuring so many pairs for each.
      constexpr uint64_t kPairsPerCandidate = 400;
      most_lazy_work_ = distances_.work() + thresholds.lazy_work_per_candidate * users *
                                                (1 + users / kPairsPerCandidate);
      if (start(std::move(*root), size, until)) return true;
      if (!has_measured_too_much()) return false;
      thresholds.note(Path::MeasuredAfterAll);
      root = std::move(stack_.front());
    }
    return !mark_far_pairs(context_, *root, reducer_, size - 1) ||
           run(std::move(*root), size, until);
  }

  LazyDistances& distances() { return distances_; }

  /// The fewest ties with which a community of this size is better than the best.
  int64_t ties_to_beat(uint32_t size) const {
    if (best_.members.size() == size) {
      return static_cast<int64_t>(best_.ties.value_or(pairs_among(size)) + 1);
    }
    // Every member of a k-truss has k - 1 ties, and a connected graph has a spanning tree.
    const int64_t by_degrees = (int64_t{size} * (context_.criteria.k - 1) + 1) / 2;
    return std::max<int64_t>(by_degrees, size - 1);
  }

 private:
  bool start(Subproblem root, uint32_t size, uint64_t until) {
    size_ = size;
    until_ = until;
    stack_.clear();
    stack_.push_back(std::move(root));
    return branch(0, 0, 0);
  }

  bool has_measured_too_much() const {
    return most_lazy_work_ && distances_.work() >= *most_lazy_work_;
  }

  /// The subproblem knows the first `far_pairs` that were measured lazily. If the search is not
  /// complete, the subproblem is what is left of it.
  bool branch(size_t depth, size_t bytes_held, size_t far_pairs) {
    if (stack_.size() == depth + 1) stack_.emplace_back();
    Subproblem& problem = stack_[depth];
    while (const std::optional<Vertex> next = settle(problem, far_pairs)) {
      if (context_.budget.spent() > until_ || has_measured_too_much() ||
          bytes_held > context_.thresholds.most_bytes_on_stack) {
        return false;
      }
      Subproblem& with_next = stack_[depth + 1];
      with_next = problem;
      context_.budget.spend(problem.bytes() / 16);
      bits::add(with_next.forced(), *next);
      if (!branch(depth + 1, bytes_held + problem.bytes(), far_pairs)) return false;
      bits::remove(problem.active(), *next);
    }
    return true;
  }

  /// Applies the bounds and the rules. Returns whom to branch on, if there is more to search.
  std::optional<Vertex> settle(Subproblem& problem, size_t& far_pairs) {
    if (most_lazy_work_) distances_.mark_far(problem, far_pairs);
    while (run_kernel(reducer_.allows_vectors(), [&] { return drop_loose(problem); })) {
      const size_t active = size_ - prospects_.slots + prospects_.list.size();
      if (problem.is_worth_compacting(active)) {
        context_.budget.spend(Subproblem::work_to_renumber(active));
        problem = problem.compacted();
        continue;
      }
      const std::optional<NodeBound> node = reducer_.reduce(problem, size_ - 1);
      if (!node) break;
      if (node->active == size_) {
        record(problem);
        break;
      }
      const uint32_t forced = bits::count(problem.words(), problem.forced());
      if (node->active == active && forced + prospects_.slots == size_)
        return choose(problem, *node);
    }
    return std::nullopt;
  }

  /// Drops those who are in no community of the size with enough ties. False if there is none.
  bool drop_loose(Subproblem& problem) {
    const size_t words = problem.words();
    const uint32_t forced = bits::count(words, problem.forced());
    if (forced > size_ || !bits::is_subset(words, problem.forced(), problem.active())) return false;
    prospects_.slots = size_ - forced;
    for (size_t before = SIZE_MAX; prospects_.list.size() != before;) {
      if (!list_prospects(problem)) return false;
      before = prospects_.list.size();
      const bool feasible =
          prospects_.slots == 0
              ? prospects_.wanted <= 0
              : prospects_.drop_by_losses() && prospects_.drop_by_degrees() &&
                    (prospects_.list.size() < before || drop_by_independent_sets(problem));
      if (!feasible) return false;
      std::copy_n(problem.forced(), words, problem.active());
      for (const Prospect& one : prospects_.list) bits::add(problem.active(), one.user);
    }
    return true;
  }

  /// Lists the active users who are not forced and can still get k - 1 ties. False if a forced one
  /// cannot.
  bool list_prospects(Subproblem& problem) {
    const size_t words = problem.words();
    const uint32_t least_ties = context_.criteria.k - 1;
    const uint32_t slots = prospects_.slots;
    open_.assign(problem.active(), problem.active() + words);
    for (size_t i = 0; i < words; ++i) open_[i] &= ~problem.forced()[i];
    uint32_t ends_in = 0;
    bool feasible = true;
    bits::for_each(words, problem.forced(), [&](Vertex member) {
      const uint32_t ties_in = bits::count_common(words, problem.ties(member), problem.forced());
      ends_in += ties_in;
      feasible = feasible && ties_in + slots >= least_ties;
      const bool needs_every_slot = ties_in + slots == least_ties;
      for (size_t i = 0; i < words; ++i) {
        open_[i] &= ~problem.conflicts(member)[i];
        if (needs_every_slot) open_[i] &= problem.ties(member)[i];
      }
    });
    prospects_.wanted = ties_to_beat(size_) - ends_in / 2;
    prospects_.list.clear();
    if (!feasible || slots == 0) return feasible;
    bits::for_each(words, open_.data(), [&](Vertex user) {
      const uint32_t ties_in = bits::count_common(words, problem.ties(user), problem.forced());
      if (ties_in + slots - 1 >= least_ties) {
        prospects_.list.push_back({user, ties_in});
      } else {
        bits::remove(open_.data(), user);
      }
    });
    for (Prospect& one : prospects_.list) {
      one.ties_among = bits::count_common(words, problem.ties(one.user), open_.data());
    }
    context_.budget.spend(200 + (size_ + prospects_.list.size()) * (40 + 6 * words));
    return true;
  }

  /// A colouring bound: splits the prospects into independent sets. The nth that is taken from a
  /// set has no tie to the n - 1 before, which bounds the ties among the slots.
  bool drop_by_independent_sets(const Subproblem& problem) {
    const size_t words = problem.words();
    std::vector<Prospect>& list = prospects_.list;
    std::ranges::sort(list, std::greater(), [](const Prospect& one) { return one.promise(); });
    class_sizes_.clear();
    tied_to_class_.clear();
    uint64_t work = list.size() * (80 + words);
    for (Prospect& one : list) {
      size_t own = 0;
      while (own < class_sizes_.size() && bits::has(&tied_to_class_[own * words], one.user)) ++own;
      if (own == class_sizes_.size()) {
        class_sizes_.push_back(0);
        tied_to_class_.resize(tied_to_class_.size() + words);
      }
      for (size_t i = 0; i < words; ++i)
        tied_to_class_[own * words + i] |= problem.ties(one.user)[i];
      one.gain = int64_t{one.ties_in} - class_sizes_[own]++;
      work += own;
    }
    context_.budget.spend(work);
    // One who is late in their set can be taken without those before, so their gain is no reason to
    // drop them. Their ties to the chosen are.
    const int64_t least = prospects_.wanted - static_cast<int64_t>(pairs_among(prospects_.slots));
    const std::optional<int64_t> least_ties_in = prospects_.least_useful_gain(least);
    if (!least_ties_in) return false;
    std::erase_if(list, [&](const Prospect& one) { return one.ties_in < *least_ties_in; });
    return true;
  }

  /// Some member must hold a keyword that is not yet covered, or be tied to a forced member who has
  /// too few ties. The fewer who can, the sooner a branch on one of them ends.
  Vertex choose(const Subproblem& problem, const NodeBound& node) const {
    if (node.worst != bits::kNone && node.bound <= size_ + size_ / 8) return node.worst;
    const size_t words = problem.words();
    const bits::Word* needed = problem.active();
    uint32_t fewest = UINT32_MAX;
    const auto consider = [&](const bits::Word* users, uint32_t least) {
      const uint32_t chosen = bits::count_common(words, users, problem.forced());
      if (chosen >= least) return;
      const uint32_t left = bits::count_common(words, users, problem.active()) - chosen;
      if (left == 0 || left >= fewest) return;
      fewest = left;
      needed = users;
    };
    for (size_t keyword = 0; keyword < problem.keywords(); ++keyword) {
      consider(problem.holders(keyword), 1);
    }
    bits::for_each(words, problem.forced(),
                   [&](Vertex member) { consider(problem.ties(member), context_.criteria.k - 1); });
    const auto rank = [&](const Prospect& one) {
      return std::pair(bits::has(needed, one.user), one.promise());
    };
    return std::ranges::max(prospects_.list, {}, rank).user;
  }

  void record(const Subproblem& problem) {
    const std::vector<Vertex> members = problem.active_users();
    int64_t ends = 0;
    for (const Vertex member : members) {
      ends += bits::count_common(problem.words(), problem.ties(member), problem.active());
    }
    if (ends / 2 < ties_to_beat(size_)) return;
    std::vector<UserId> users;
    for (const Vertex member : members) users.push_back(problem.user(member));
    if (most_lazy_work_ && !distances_.are_near(users)) return;
    best_.members = std::move(users);
    if (best_.counts_ties) best_.ties = ends / 2;
  }

  QueryContext& context_;
  Reducer& reducer_;
  Findings& best_;
  uint32_t size_ = 0;
  uint64_t until_ = UINT64_MAX;
  LazyDistances distances_{context_};
  /// Set while the subproblems do not know every conflict of distance.
  std::optional<uint64_t> most_lazy_work_;

  // Scratch space, kept to avoid allocations.
  std::deque<Subproblem> stack_;
  Prospects prospects_;
  std::vector<bits::Word> open_;
  std::vector<bits::Word> tied_to_class_;
  std::vector<uint32_t> class_sizes_;
};

/// TightestSearch::run() for any number of candidates.
bool search_among_many(const Candidates& candidates, TightestSearch& search, uint32_t size,
                       uint64_t until);

}  // namespace kith
