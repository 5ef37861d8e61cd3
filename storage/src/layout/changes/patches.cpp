#include "storage/src/layout/changes/patches.h"

#include <algorithm>
#include <iterator>
#include <ranges>
#include <utility>

namespace kith {

const FriendEdit* SocialPatch::find(UserId other) const {
  const auto edit = std::ranges::lower_bound(edits, other, {}, &FriendEdit::other);
  return edit != edits.end() && edit->other == other ? &*edit : nullptr;
}

void SocialPatch::absorb(const SocialPatch& later) {
  removed = removed || later.removed;
  sets_keywords = sets_keywords || later.sets_keywords;
  if (later.sets_keywords) keywords = later.keywords;
  top_truss = std::max(top_truss, later.top_truss);
  // A merge from the back leaves alone the edits before the first new one.
  auto unmoved = std::ssize(edits);
  edits.resize(edits.size() + std::ranges::count_if(later.edits, [&](const FriendEdit& edit) {
                 return find(edit.other) == nullptr;
               }));
  auto out = edits.end();
  for (const FriendEdit& edit : std::views::reverse(later.edits)) {
    const auto end = edits.begin() + unmoved;
    const auto above =
        std::ranges::upper_bound(edits.begin(), end, edit.other, {}, &FriendEdit::other);
    out = out == end ? above : std::move_backward(above, end, out);
    unmoved = above - edits.begin();
    if (unmoved > 0 && std::prev(above)->other == edit.other) --unmoved;
    *--out = edit;
  }
}

SocialPatch SocialPatch::decode(storage::ByteReader& in) {
  SocialPatch patch;
  storage::read_fields(in, patch);
  const auto falls = std::ranges::greater_equal();
  if (std::ranges::adjacent_find(patch.edits, falls, &FriendEdit::other) != patch.edits.end() ||
      std::ranges::adjacent_find(patch.keywords, falls) != patch.keywords.end()) {
    storage::throw_malformed("a user's changes are out of order");
  }
  return patch;
}

}  // namespace kith
