#include "storage/src/pages/page_format.h"

#include <xxhash.h>
#if defined(__x86_64__) && __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>  // the same hash, with the widest vectors that this processor has
#endif

#include <algorithm>

namespace kith::storage {
namespace {

uint64_t page_checksum(PageId id, Bytes frame) {
  return XXH3_64bits_withSeed(frame.data(), frame.size() - sizeof(uint64_t),
                              static_cast<uint32_t>(id));
}

}  // namespace

void seal_page(PageId id, const Page& page, std::span<std::byte> frame) {
  std::fill(std::ranges::copy(page.payload, frame.begin()).out, frame.end(), std::byte{});
  std::byte* const trailer = frame.last(kPageTrailerSize).data();
  store_at(trailer, static_cast<uint16_t>(page.payload.size()));
  store_at(trailer + 2, page.kind);
  store_at(trailer + 4, page_checksum(id, frame));
}

void bind_page(uint64_t digest, std::span<std::byte> frame) {
  store_at(frame.last(sizeof digest).data(), stored_checksum(frame) ^ digest);
}

std::optional<Page> unseal_page(PageId id, uint64_t digest, Bytes frame) {
  const std::byte* const trailer = frame.last(kPageTrailerSize).data();
  const auto used = load_at<uint16_t>(trailer);
  const auto kind = load_at<uint8_t>(trailer + 2);
  if (stored_checksum(frame) != (page_checksum(id, frame) ^ digest) ||
      used > frame.size() - kPageTrailerSize || kind >= kPageKinds) {
    return std::nullopt;
  }
  return Page{PageKind{kind}, frame.first(used)};
}

uint64_t stored_checksum(Bytes frame) {
  return load_at<uint64_t>(frame.last(sizeof(uint64_t)).data());
}

}  // namespace kith::storage
