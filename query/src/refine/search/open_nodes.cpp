#include "query/src/refine/search/open_nodes.h"

#include <algorithm>
#include <iterator>

namespace kith {

uint32_t OpenNodes::highest_bound() const {
  return std::max(whole_.empty() ? 0 : whole_.rbegin()->first,
                  folded_.empty() ? 0 : folded_.rbegin()->first);
}

bool OpenNodes::is_full() const {
  constexpr size_t kBytesPerEntry = 96;
  return folded_.size() * (kBytesPerEntry + 2 * root_.words() * sizeof(bits::Word)) >
         solver_.tuning().most_bytes_on_stack;
}

OpenNodes::Folded OpenNodes::fold(const Subproblem& problem) {
  if (vertices_.empty()) {
    for (const Vertex vertex : root_.living()) vertices_.emplace_back(root_.user(vertex), vertex);
    std::ranges::sort(vertices_);
  }
  Folded rows(2 * root_.words());
  for (const Vertex own : problem.living()) {
    const Vertex vertex =
        std::ranges::lower_bound(vertices_, std::pair(problem.user(own), Vertex{0}))->second;
    bits::add(rows.data(), vertex);
    if (bits::has(problem.forced(), own)) bits::add(rows.data() + root_.words(), vertex);
  }
  solver_.budget().spend(40 * problem.size());
  solver_.tuning().note(Path::FoldedNode);
  return rows;
}

Subproblem OpenNodes::take_whole(std::multimap<uint32_t, Subproblem>::iterator node) {
  whole_bytes_ -= node->second.bytes();
  return std::move(whole_.extract(node).mapped());
}

void OpenNodes::push(OpenNode node) {
  whole_bytes_ += node.problem.bytes();
  whole_.emplace(node.bound, std::move(node.problem));
  while (whole_bytes_ > solver_.tuning().most_bytes_unfolded && whole_.size() > 1) {
    const uint32_t bound = whole_.begin()->first;
    folded_.emplace(bound, fold(take_whole(whole_.begin())));
  }
}

OpenNode OpenNodes::pop() {
  const uint32_t bound = highest_bound();
  if (!whole_.empty() && whole_.rbegin()->first == bound) {
    return {take_whole(std::prev(whole_.end())), bound};
  }
  const Folded rows = std::move(folded_.extract(std::prev(folded_.end())).mapped());
  Subproblem problem = solver_.copy_of(root_);
  std::copy_n(rows.data(), root_.words(), problem.alive());
  std::copy_n(rows.data() + root_.words(), root_.words(), problem.forced());
  return {std::move(problem), bound};
}

void OpenNodes::forget_up_to(uint32_t bound) {
  while (!whole_.empty() && whole_.begin()->first <= bound) take_whole(whole_.begin());
  folded_.erase(folded_.begin(), folded_.upper_bound(bound));
}

}  // namespace kith
