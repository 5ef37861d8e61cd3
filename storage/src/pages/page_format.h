// The bytes of a page, and of the page file's header. See docs/internals/format.md.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "kith/storage/page_file.h"
#include "storage/src/base/bytes.h"

namespace kith::storage {

inline constexpr uint32_t kMinPageSize = 1024;
inline constexpr uint32_t kMaxPageSize = 65536;
/// Ends each page: the payload's length (2 bytes), the kind (1), a zero (1) and the checksum (8).
inline constexpr size_t kPageTrailerSize = 12;

inline bool is_page_size(uint32_t size) {
  return std::has_single_bit(size) && size >= kMinPageSize && size <= kMaxPageSize;
}

/// Fills `frame` with a whole page. The checksum is seeded by `id`, so a misplaced page fails.
void seal_page(PageId id, const Page& page, std::span<std::byte> frame);
/// Folds a file's digest into a sealed page's checksum, so that another file's page fails.
void bind_page(uint64_t digest, std::span<std::byte> frame);
/// Empty unless `frame` was sealed as page `id` and bound to this digest.
std::optional<Page> unseal_page(PageId id, uint64_t digest, Bytes frame);
uint64_t stored_checksum(Bytes frame);

/// Starts page 0. The metadata follows it, and goes on in the last pages of the file.
struct FileHeader {
  static constexpr std::array<char, 8> kMagic{'K', 'I', 'T', 'H', 'P', 'A', 'G', 'E'};

  std::array<char, 8> magic = kMagic;
  uint32_t version = kFormatVersion;
  uint32_t page_size = 0;
  uint64_t load_id = 0;
  /// The sum of all other pages' checksums as they were sealed.
  uint64_t digest = 0;
  uint32_t page_count = 0;
  uint32_t metadata_size = 0;
  PageUsages usage{};
};
static_assert(std::has_unique_object_representations_v<FileHeader>, "it is stored as it stands");
static_assert(sizeof(FileHeader) + kPageTrailerSize <= kMinPageSize);

}  // namespace kith::storage
