#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace kith {

/// Numbers keys 0, 1, 2, ... as they are first seen, in memory that grows with the keys seen.
class Numbering {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  /// The key's number, or kNone if it has none yet.
  uint32_t find(uint32_t key) const {
    return slots_.empty() ? kNone : slots_[place_of(key)].number;
  }

  uint32_t number_of(uint32_t key) {
    if (2 * keys_.size() >= slots_.size()) grow();
    Slot& slot = slots_[place_of(key)];
    if (slot.number == kNone) {
      slot = {key, size()};
      keys_.push_back(key);
    }
    return slot.number;
  }

  uint32_t size() const { return static_cast<uint32_t>(keys_.size()); }
  /// By number.
  std::span<const uint32_t> keys() const { return keys_; }

 private:
  struct Slot {
    uint32_t key = 0;
    uint32_t number = kNone;
  };

  size_t place_of(uint32_t key) const {
    size_t at = (key * uint64_t{0x9e3779b97f4a7c15}) >> (64 - bits_);
    while (slots_[at].key != key && slots_[at].number != kNone) at = (at + 1) & (slots_.size() - 1);
    return at;
  }
  void grow() {
    bits_ += bits_ < 14 ? 2 : 1;
    slots_.assign(size_t{1} << bits_, Slot{});
    for (uint32_t number = 0; number < size(); ++number) {
      slots_[place_of(keys_[number])] = {keys_[number], number};
    }
  }

  unsigned bits_ = 6;
  std::vector<Slot> slots_;
  std::vector<uint32_t> keys_;
};

}  // namespace kith
