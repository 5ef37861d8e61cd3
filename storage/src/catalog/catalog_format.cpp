#include "storage/src/catalog/catalog_format.h"

#include <xxhash.h>

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "storage/src/base/bytes.h"
#include "storage/src/base/failures.h"

namespace kith::storage {
namespace {

// A table file ends with its index, its properties, the meta-index and the footer.
constexpr size_t kSstHandlesSize = 40;
constexpr size_t kSstFooterSize = 1 + kSstHandlesSize + 4 + 8;
constexpr size_t kSstBlockTrailerSize = 5;  // the kind of compression, and a checksum

struct SstBlock {
  uint64_t offset = 0;
  uint64_t size = 0;
  uint64_t end() const { return offset + size + kSstBlockTrailerSize; }
};

struct SstFooter {
  SstBlock meta_index;
  SstBlock index;
};

/// Empty unless each byte before the magic number is what the writer would have put there.
std::optional<SstFooter> parse_sst_footer(Bytes footer) {
  ByteReader in(footer.subspan(1, kSstHandlesSize));
  ByteWriter expected;
  expected.fixed(kSstChecksum);
  std::array<uint64_t, 4> numbers{};
  try {
    for (uint64_t& number : numbers) expected.varint(number = in.varint());
  } catch (const Error&) {
    return std::nullopt;
  }
  while (expected.size() <= kSstHandlesSize) expected.fixed(std::byte{0});
  expected.fixed(kSstVersion);
  if (!std::ranges::equal(expected.bytes(), footer.first(expected.size()))) return std::nullopt;
  return SstFooter{{numbers[0], numbers[1]}, {numbers[2], numbers[3]}};
}

bool is_sound_plain_block(File& file, uint64_t begin, uint64_t end) {
  constexpr uint64_t kLargest = 1 << 16;
  if (end < begin || end - begin < kSstBlockTrailerSize || end - begin > kLargest) return false;
  std::vector<std::byte> block(end - begin);
  const size_t size = block.size() - kSstBlockTrailerSize;
  return file.read(begin, block) == block.size() && block[size] == std::byte{0} &&
         load_at<uint32_t>(&block[size + 1]) ==
             static_cast<uint32_t>(XXH3_64bits(block.data(), size));
}

}  // namespace

void check_status(const rocksdb::Status& status, const std::filesystem::path& file) {
  if (status.ok()) return;
  const char* const message = status.getState() != nullptr ? status.getState() : "it is unreadable";
  if (status.IsIOError()) throw Error(ErrorKind::Io, message);
  throw_damaged(file, message);
}

bool has_sound_tail(File& file) {
  std::array<std::byte, kSstFooterSize> bytes{};
  const uint64_t size = file.size();
  if (size < bytes.size() || file.read(size - bytes.size(), bytes) < bytes.size()) return false;
  const auto footer = parse_sst_footer(bytes);
  return footer && footer->meta_index.end() == size - bytes.size() &&
         is_sound_plain_block(file, footer->index.end(), footer->meta_index.offset);
}

}  // namespace kith::storage
