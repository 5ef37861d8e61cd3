#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace kith {

/// Numbers distinct texts 0, 1, 2, ... in the order of their first appearance.
class Interner {
 public:
  /// The number of `text`, which is size() if it is new. Throws LimitExceeded past 4 GiB of text.
  uint32_t intern(std::string_view text);
  std::optional<uint32_t> find(std::string_view text) const;

  /// Valid until the next intern().
  std::string_view operator[](uint32_t number) const {
    return {texts_.data() + starts_[number], starts_[number + 1] - starts_[number]};
  }
  size_t size() const { return starts_.size() - 1; }
  size_t memory_bytes() const { return memory_for(size(), texts_.size()); }
  /// At the worst moment, when an array has doubled and the old one is not yet freed.
  static size_t memory_for(size_t texts, size_t text_bytes) {
    return 2 * text_bytes + texts * (2 * sizeof(uint32_t) + 4 * sizeof(Slot));
  }

 private:
  static constexpr uint32_t kFree = UINT32_MAX;
  /// A short text itself, so that finding it misses the cache only once, or else a hash of it. The
  /// last byte is the short text's size, or kLong.
  using Key = std::array<char, 12>;
  static constexpr char kLong = sizeof(Key);
  struct Slot {
    Key key{};
    uint32_t number = kFree;
  };

  static Key key_of(std::string_view text);
  size_t first_slot_of(const Key& key) const;
  /// The slot that holds `text`, or the free one where it belongs.
  size_t slot_of(std::string_view text, const Key& key) const;
  void grow();

  std::string texts_;
  std::vector<uint32_t> starts_{0};
  /// Open addressing. The size is a power of two, and at most three quarters are taken.
  std::vector<Slot> slots_ = std::vector<Slot>(16);
};

}  // namespace kith
