#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "query/src/refine/search/search.h"

namespace kith {

/// The branches that are still to be searched. Short of memory, those with the lowest bounds are
/// *folded*: only their active and forced users are kept, and the rest is worked out anew from the
/// root if they are expanded.
class OpenNodes {
 public:
  /// Every branch lies below `root`.
  OpenNodes(const NodeSolver& solver, std::shared_ptr<const Node> root)
      : solver_(solver), root_(std::move(root)) {}

  const Subproblem& root() const { return root_->problem; }
  /// 0 if there is none.
  uint32_t highest_bound() const {
    return static_cast<uint32_t>(std::max(whole_.empty() ? 0 : whole_.rbegin()->first,
                                          folded_.empty() ? 0 : folded_.rbegin()->first));
  }

  /// Whether even the folded ones take too much memory.
  bool is_full() const {
    constexpr size_t kBytesPerEntry = 96;
    return folded_.size() * (kBytesPerEntry + 2 * root_->problem.words() * sizeof(bits::Word)) >
           solver_.thresholds().most_bytes_on_stack;
  }

  void push(Branch branch) {
    if (branch.bound < solver_.goal()) return;
    if (++parents_[branch.parent.get()] == 1) whole_bytes_ += branch.parent->bytes();
    whole_.emplace(branch.bound, std::move(branch));
    while (whole_bytes_ > solver_.thresholds().most_bytes_unfolded && whole_.size() > 1) {
      const double bound = whole_.begin()->first;
      folded_.emplace(bound, fold(take_whole(whole_.begin())));
    }
  }

  /// One with the highest bound, and of those the newest.
  Branch pop() {
    if (folded_.empty() || (!whole_.empty() && whole_.rbegin()->first >= folded_.rbegin()->first)) {
      return take_whole(std::prev(whole_.end()));
    }
    const auto entry = folded_.extract(std::prev(folded_.end()));
    Node node = Branch{root_}.open(solver_.budget());
    const size_t words = node.problem.words();
    std::copy_n(entry.mapped().data(), words, node.problem.active());
    std::copy_n(entry.mapped().data() + words, words, node.problem.forced());
    return {std::make_shared<const Node>(std::move(node)), {}, entry.key(), true};
  }

  void prune() {
    const double least = solver_.goal();
    while (!whole_.empty() && whole_.begin()->first < least) take_whole(whole_.begin());
    folded_.erase(folded_.begin(), folded_.lower_bound(least));
  }

 private:
  /// The active users and then the forced ones, as two rows in the root's numbering.
  using Folded = std::vector<bits::Word>;

  Folded fold(const Branch& branch) {
    const Subproblem& root = root_->problem;
    const Subproblem& problem = branch.parent->problem;
    if (vertices_.empty()) {
      for (const Vertex vertex : root.active_users())
        vertices_.emplace_back(root.user(vertex), vertex);
      std::ranges::sort(vertices_);
    }
    Folded rows(2 * root.words());
    const Assumption& assumption = branch.assumption;
    for (const Vertex own : problem.active_users()) {
      if (std::ranges::binary_search(assumption.left_out, own)) continue;
      const Vertex vertex =
          std::ranges::lower_bound(vertices_, std::pair(problem.user(own), Vertex{0}))->second;
      bits::add(rows.data(), vertex);
      if (own == assumption.member || problem.is_forced(own)) {
        bits::add(rows.data() + root.words(), vertex);
      }
    }
    solver_.budget().spend(40 * problem.size());
    solver_.thresholds().note(Path::FoldedNode);
    return rows;
  }

  Branch take_whole(std::multimap<double, Branch>::iterator entry) {
    const Node* parent = entry->second.parent.get();
    if (--parents_[parent] == 0) {
      parents_.erase(parent);
      whole_bytes_ -= parent->bytes();
    }
    return std::move(whole_.extract(entry).mapped());
  }

  const NodeSolver& solver_;
  std::shared_ptr<const Node> root_;
  /// The root's users in ascending order, once a node is folded.
  std::vector<std::pair<UserId, Vertex>> vertices_;
  // By bound.
  std::multimap<double, Branch> whole_;
  std::multimap<double, Folded> folded_;
  /// For each parent of whole branches, how many it has.
  std::map<const Node*, int> parents_;
  size_t whole_bytes_ = 0;
};

}  // namespace kith
