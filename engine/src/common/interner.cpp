#include "engine/src/common/interner.h"

#include <xxhash.h>

#include <cstring>
#include <utility>

#include "kith/error.h"

namespace kith {

Interner::Key Interner::key_of(std::string_view text) {
  Key key{};
  if (text.size() < key.size()) {
    text.copy(key.data(), text.size());
    key.back() = static_cast<char>(text.size());
  } else {
    const uint64_t hash = XXH3_64bits(text.data(), text.size());
    std::memcpy(key.data(), &hash, sizeof hash);
    key.back() = kLong;
  }
  return key;
}

size_t Interner::first_slot_of(const Key& key) const {
  return XXH3_64bits(key.data(), key.size()) & (slots_.size() - 1);
}

uint32_t Interner::intern(std::string_view text) {
  const Key key = key_of(text);
  Slot& slot = slots_[slot_of(text, key)];
  if (slot.number != kFree) return slot.number;
  if (texts_.size() + text.size() >= UINT32_MAX) {
    throw Error(ErrorKind::LimitExceeded, "the distinct ids or names take more than 4 GiB");
  }
  const auto number = static_cast<uint32_t>(size());
  slot = {key, number};
  texts_ += text;
  starts_.push_back(static_cast<uint32_t>(texts_.size()));
  if (size() * 4 > slots_.size() * 3) grow();
  return number;
}

std::optional<uint32_t> Interner::find(std::string_view text) const {
  const Slot& slot = slots_[slot_of(text, key_of(text))];
  if (slot.number == kFree) return std::nullopt;
  return slot.number;
}

size_t Interner::slot_of(std::string_view text, const Key& key) const {
  const size_t mask = slots_.size() - 1;
  for (size_t at = first_slot_of(key);; at = (at + 1) & mask) {
    const Slot& slot = slots_[at];
    if (slot.number == kFree) return at;
    if (std::memcmp(slot.key.data(), key.data(), key.size()) != 0) continue;
    if (key.back() != kLong || (*this)[slot.number] == text) return at;
  }
}

void Interner::grow() {
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(slots_.size() * 2));
  const size_t mask = slots_.size() - 1;
  for (const Slot& slot : old) {
    if (slot.number == kFree) continue;
    size_t at = first_slot_of(slot.key);
    while (slots_[at].number != kFree) at = (at + 1) & mask;
    slots_[at] = slot;
  }
}

}  // namespace kith
