#include "engine/src/input/interner.h"

#include <xxhash.h>

#include <utility>

#include "kith/error.h"

namespace kith {
namespace {

uint32_t interning_hash(std::string_view text) {
  return static_cast<uint32_t>(XXH3_64bits(text.data(), text.size()));
}

}  // namespace

uint32_t Interner::intern(std::string_view text) {
  const uint32_t hash = interning_hash(text);
  Slot& slot = slots_[slot_of(text, hash)];
  if (slot.number != kFree) return slot.number;
  if (texts_.size() + text.size() >= UINT32_MAX) {
    throw Error(ErrorKind::LimitExceeded, "the distinct ids or names take more than 4 GiB");
  }
  const auto number = static_cast<uint32_t>(size());
  slot = {hash, number};
  texts_ += text;
  starts_.push_back(static_cast<uint32_t>(texts_.size()));
  if (size() * 4 > slots_.size() * 3) grow();
  return number;
}

std::optional<uint32_t> Interner::find(std::string_view text) const {
  const Slot& slot = slots_[slot_of(text, interning_hash(text))];
  if (slot.number == kFree) return std::nullopt;
  return slot.number;
}

size_t Interner::memory_bytes() const {
  return texts_.capacity() + starts_.capacity() * sizeof(uint32_t) + slots_.size() * sizeof(Slot);
}

size_t Interner::slot_of(std::string_view text, uint32_t hash) const {
  const size_t mask = slots_.size() - 1;
  for (size_t at = hash & mask;; at = (at + 1) & mask) {
    const Slot& slot = slots_[at];
    if (slot.number == kFree || (slot.hash == hash && (*this)[slot.number] == text)) return at;
  }
}

void Interner::grow() {
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(slots_.size() * 2));
  const size_t mask = slots_.size() - 1;
  for (const Slot& slot : old) {
    if (slot.number == kFree) continue;
    size_t at = slot.hash & mask;
    while (slots_[at].number != kFree) at = (at + 1) & mask;
    slots_[at] = slot;
  }
}

}  // namespace kith
