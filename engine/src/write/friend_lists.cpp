#include "engine/src/write/friend_lists.h"

#include <algorithm>
#include <string>
#include <utility>

namespace kith {
namespace {

/// docs/limits.md states this cap.
constexpr size_t kMostListBytes = size_t{32} << 20;

/// A list counts as a quarter of the cap at most, or a hub's would be read anew for each change.
size_t counted_bytes(const FriendList& list) { return std::min(list.bytes(), kMostListBytes / 4); }

}  // namespace

FriendList::FriendList(std::span<const Friendship> friendships, size_t influence_size)
    : influence_size_(influence_size), slots_(2 * friendships.size() + 4) {
  influence_.reserve(friendships.size() * influence_size);
  for (const Friendship& friendship : friendships) add(friendship);
}

size_t FriendList::bytes() const {
  constexpr size_t kAllocatorBytes = 64;
  return sizeof *this + kAllocatorBytes + slots_.size() * sizeof(Slot) + influence_.capacity();
}

std::span<std::byte> FriendList::influence_of(const Slot& slot) {
  return std::span(influence_).subspan(slot.row * influence_size_, influence_size_);
}

void FriendList::add(const Friendship& friendship) {
  slots_[position_of(friendship.other)] = {friendship.other,
                                           static_cast<uint16_t>(friendship.truss),
                                           friendship.least_distance, rows_++};
  ++size_;
  if (friendship.influence == nullptr) {
    influence_.resize(influence_.size() + influence_size_);
  } else {
    influence_.insert(influence_.end(), friendship.influence,
                      friendship.influence + influence_size_);
  }
}

void FriendList::rehash() {
  std::vector<Friendship> friendships;
  friendships.reserve(size_);
  for (const Slot& slot : slots_) {
    if (slot.truss == 0) continue;
    friendships.push_back({slot.other, slot.truss, slot.least_distance, influence_of(slot).data()});
  }
  FriendList fresh(friendships, influence_size_);
  fresh.edited_ = std::move(edited_);
  fresh.top_truss_ = top_truss_;
  *this = std::move(fresh);
}

uint32_t FriendList::set_truss(UserId other, uint32_t truss) {
  const uint32_t former =
      std::exchange(slots_[position_of(other)].truss, static_cast<uint16_t>(truss));
  if (former == 0 && truss != 0) add({other, truss});
  if (former != 0 && truss == 0) --size_;
  edited_.push_back(other);
  top_truss_ = std::max({top_truss_, former, truss});
  if (size_t{3} * rows_ > 2 * slots_.size() || size_t{4} * size_ + 16 < slots_.size()) rehash();
  return former;
}

std::span<std::byte> FriendList::edit_influence(UserId other) {
  const Slot& slot = slots_[position_of(other)];
  edited_.push_back(other);
  top_truss_ = std::max<uint32_t>(top_truss_, slot.truss);
  return influence_of(slot);
}

SocialPatch FriendList::take_edits() {
  std::vector<UserId> others = std::exchange(edited_, {});
  std::ranges::sort(others);
  others.erase(std::ranges::unique(others).begin(), others.end());
  SocialPatch patch{.top_truss = std::exchange(top_truss_, 0)};
  patch.edits.reserve(others.size());
  for (const UserId other : others) {
    const Slot& slot = slots_[position_of(other)];
    patch.edits.push_back(slot.truss == 0
                              ? FriendEdit{.other = other}
                              : FriendEdit{other, slot.truss, slot.least_distance,
                                           std::string(storage::text_of(influence_of(slot)))});
  }
  return patch;
}

FriendList& FriendLists::list(UserId user) {
  if (const auto known = lists_.find(user); known != lists_.end()) return known->second;
  const SocialLayout& social = reader_->manifest.social;
  AdjacencyReader adjacency(*reader_);
  FriendList read(adjacency.stored_friendships(user, 2),
                  social.topics.size() * social.influence.width);
  friendships_read_ += read.size();
  counted_bytes_ += counted_bytes(read);
  return lists_.emplace(user, std::move(read)).first->second;
}

FriendList& FriendLists::list_to_edit(UserId user) {
  FriendList& friends = list(user);
  if (!friends.has_edits()) edited_.push_back(user);
  return friends;
}

size_t FriendLists::known_size(UserId user) const {
  const auto known = lists_.find(user);
  return known != lists_.end() ? known->second.size() : 0;
}

void FriendLists::set_truss(UserId a, UserId b, uint32_t truss) {
  const auto set = [&](UserId user, UserId other) {
    FriendList& friends = list_to_edit(user);
    counted_bytes_ -= counted_bytes(friends);
    const uint32_t former = friends.set_truss(other, truss);
    counted_bytes_ += counted_bytes(friends);
    return former;
  };
  if (set(a, b) != set(b, a)) storage::throw_malformed("two friends' lists disagree");
}

std::span<std::byte> FriendLists::edit_influence(UserId from, UserId to) {
  return list_to_edit(from).edit_influence(to);
}

void FriendLists::write_back() {
  for (const UserId user : std::exchange(edited_, {})) {
    patcher_.change(user, lists_.at(user).take_edits());
  }
}

void FriendLists::clear() {
  write_back();
  lists_.clear();
  counted_bytes_ = 0;
}

void FriendLists::trim() {
  if (counted_bytes_ > kMostListBytes) clear();
}

}  // namespace kith
