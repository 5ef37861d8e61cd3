// The friendships of the users whom a writer has met, in a form in which one change costs the same
// however many friends a user has.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "engine/src/write/patcher.h"
#include "storage/src/layout/reader.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {

/// One user's friendships, in a hash table with linear probing.
class FriendList {
 public:
  static constexpr UserId kNobody{UINT32_MAX};

  /// An empty slot, and that of a friendship that has ended, has the truss number 0.
  struct Slot {
    UserId other = kNobody;
    uint16_t truss = 0;
    DistanceCode least_distance = 0;
    /// Its row of the influence.
    uint32_t row = 0;
  };

  FriendList(std::span<const Friendship> friendships, size_t influence_size);

  size_t size() const { return size_; }
  size_t bytes() const;
  /// They are a few times as many as the friends at most.
  std::span<const Slot> slots() const { return slots_; }
  /// 0 if they are not friends.
  uint32_t truss(UserId other) const { return slots_[position_of(other)].truss; }

  /// Returns the former number. 0 ends the friendship, and a new one has no influence.
  uint32_t set_truss(UserId other, uint32_t truss);
  /// The codes of this user's influence on a friend, for the caller to change.
  std::span<std::byte> edit_influence(UserId other);

  bool has_edits() const { return !edited_.empty(); }
  /// What has changed since the last call.
  SocialPatch take_edits();

 private:
  /// The user's slot, or else the empty one where they would go.
  size_t position_of(UserId other) const {
    size_t position = uint64_t{number(other) * 0x9E3779B1U} * slots_.size() >> 32;
    while (slots_[position].other != other && slots_[position].other != kNobody) {
      if (++position == slots_.size()) position = 0;
    }
    return position;
  }
  std::span<std::byte> influence_of(const Slot& slot);
  void add(const Friendship& friendship);
  /// Drops the friendships that have ended, and leaves room for a third more.
  void rehash();

  size_t influence_size_;
  std::vector<Slot> slots_;
  std::vector<std::byte> influence_;
  uint32_t size_ = 0;
  /// How many friendships were added since the table was made.
  uint32_t rows_ = 0;
  /// In any order, and with repeats.
  std::vector<UserId> edited_;
  uint32_t top_truss_ = 0;
};

/// Reads a user's list when it is first asked for, and keeps it from one transaction to the next.
class FriendLists {
 public:
  explicit FriendLists(Patcher& patcher) : patcher_(patcher) {}

  /// `reader` must live as long as lists are asked for.
  void read_with(Reader& reader) { reader_ = &reader; }

  /// Valid until trim() or clear().
  const FriendList& of(UserId user) { return list(user); }
  /// Reads nothing, and so is 0 for a list that is not held.
  size_t known_size(UserId user) const;
  /// How many friendships have been read so far.
  uint64_t friendships_read() const { return friendships_read_; }

  // As in FriendList. The first changes both lists.
  void set_truss(UserId a, UserId b, uint32_t truss);
  std::span<std::byte> edit_influence(UserId from, UserId to);

  /// Hands the edits to the patcher. Until then only these lists show them.
  void write_back();
  /// Writes back, and forgets all lists.
  void clear();
  /// Clears if the lists are past their cap.
  void trim();

 private:
  FriendList& list(UserId user);
  FriendList& list_to_edit(UserId user);

  Patcher& patcher_;
  Reader* reader_ = nullptr;
  std::unordered_map<UserId, FriendList> lists_;
  std::vector<UserId> edited_;
  size_t counted_bytes_ = 0;
  uint64_t friendships_read_ = 0;
};

}  // namespace kith
