#include "query/src/refine/search/open_nodes.h"

#include <algorithm>
#include <iterator>

namespace kith {

uint32_t OpenNodes::highest_bound() const {
  return static_cast<uint32_t>(std::max(whole_.empty() ? 0 : whole_.rbegin()->first,
                                        folded_.empty() ? 0 : folded_.rbegin()->first));
}

bool OpenNodes::is_full() const {
  constexpr size_t kBytesPerEntry = 96;
  return folded_.size() * (kBytesPerEntry + 2 * root_->problem.words() * sizeof(bits::Word)) >
         solver_.tuning().most_bytes_on_stack;
}

OpenNodes::Folded OpenNodes::fold(const Branch& branch) {
  const Subproblem& root = root_->problem;
  const Subproblem& problem = branch.parent->problem;
  if (vertices_.empty()) {
    for (const Vertex vertex : root.living()) vertices_.emplace_back(root.user(vertex), vertex);
    std::ranges::sort(vertices_);
  }
  Folded rows(2 * root.words());
  const Assumption& assumption = branch.assumption;
  for (const Vertex own : problem.living()) {
    if (std::ranges::binary_search(assumption.left_out, own)) continue;
    const Vertex vertex =
        std::ranges::lower_bound(vertices_, std::pair(problem.user(own), Vertex{0}))->second;
    bits::add(rows.data(), vertex);
    if (own == assumption.member || bits::has(problem.forced(), own)) {
      bits::add(rows.data() + root.words(), vertex);
    }
  }
  solver_.budget().spend(40 * problem.size());
  solver_.tuning().note(Path::FoldedNode);
  return rows;
}

Branch OpenNodes::take_whole(std::multimap<double, Branch>::iterator entry) {
  const Node* parent = entry->second.parent.get();
  if (--parents_[parent] == 0) {
    parents_.erase(parent);
    whole_bytes_ -= parent->bytes();
  }
  return std::move(whole_.extract(entry).mapped());
}

void OpenNodes::push(Branch branch) {
  if (branch.bound < solver_.goal()) return;
  if (++parents_[branch.parent.get()] == 1) whole_bytes_ += branch.parent->bytes();
  whole_.emplace(branch.bound, std::move(branch));
  while (whole_bytes_ > solver_.tuning().most_bytes_unfolded && whole_.size() > 1) {
    const double bound = whole_.begin()->first;
    folded_.emplace(bound, fold(take_whole(whole_.begin())));
  }
}

Branch OpenNodes::pop() {
  if (folded_.empty() || (!whole_.empty() && whole_.rbegin()->first >= folded_.rbegin()->first)) {
    return take_whole(std::prev(whole_.end()));
  }
  const auto entry = folded_.extract(std::prev(folded_.end()));
  Node node = Branch{root_}.open(solver_.budget());
  const size_t words = node.problem.words();
  std::copy_n(entry.mapped().data(), words, node.problem.alive());
  std::copy_n(entry.mapped().data() + words, words, node.problem.forced());
  return {std::make_shared<const Node>(std::move(node)), {}, entry.key(), true};
}

void OpenNodes::forget_the_beaten() {
  const double least = solver_.goal();
  while (!whole_.empty() && whole_.begin()->first < least) take_whole(whole_.begin());
  folded_.erase(folded_.begin(), folded_.lower_bound(least));
}

}  // namespace kith
