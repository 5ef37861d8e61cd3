#include "storage/src/layout/changes/patches.h"

#include <algorithm>
#include <iterator>
#include <utility>

namespace kith {
namespace {

// The flags that a patch of visits begins with.
constexpr uint64_t kCleared = 1;
constexpr uint64_t kKindsFollow = 2;

}  // namespace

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
  for (auto next = later.edits.rbegin(); next != later.edits.rend(); ++next) {
    const FriendEdit& edit = *next;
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

void VisitPatch::remove(const std::optional<Period>& period) {
  if (!period) {
    *this = {.cleared = true};
    return;
  }
  std::erase_if(added, [&](const TimedVisit& row) { return period->holds(row); });
  if (cleared) return;
  std::erase_if(removed, [&](const Period& earlier) { return period->covers(earlier); });
  removed.push_back(*period);
}

void VisitPatch::apply_to(std::vector<TimedVisit>& history) const {
  std::erase_if(history, [&](const TimedVisit& row) {
    return cleared || std::ranges::any_of(removed, [&](const Period& p) { return p.holds(row); });
  });
  history.insert(history.end(), added.begin(), added.end());
}

void VisitPatch::absorb(const VisitPatch& later) {
  if (later.cleared) remove(std::nullopt);
  for (const Period& period : later.removed) remove(period);
  added.insert(added.end(), later.added.begin(), later.added.end());
}

void VisitPatch::encode(storage::ByteWriter& out) const {
  const bool has_instants = std::ranges::any_of(removed, [](const Period& period) {
    return period.from_is_instant || period.until_is_instant;
  });
  out.varint((cleared ? kCleared : 0) | (has_instants ? kKindsFollow : 0));
  out.varint(removed.size());
  for (const Period& period : removed) {
    out.fixed(period.from);
    out.fixed(period.until);
    if (!has_instants) continue;
    storage::write_fields(out, period.from_is_instant);
    storage::write_fields(out, period.until_is_instant);
  }
  storage::ByteWriter rows;
  encode_history(rows, added);
  out.text(storage::text_of(rows.bytes()));
}

VisitPatch VisitPatch::decode(storage::ByteReader& in) {
  const uint64_t flags = in.varint();
  VisitPatch patch{.cleared = (flags & kCleared) != 0};
  for (size_t left = in.count(); left > 0; --left) {
    Period& period = patch.removed.emplace_back(Period{in.fixed<int64_t>(), in.fixed<int64_t>()});
    if ((flags & kKindsFollow) == 0) continue;
    storage::read_fields(in, period.from_is_instant);
    storage::read_fields(in, period.until_is_instant);
  }
  decode_history(storage::bytes_of(in.text()), patch.added);
  return patch;
}

}  // namespace kith
