#include "layout/src/roads/hierarchy.h"

#include <algorithm>
#include <cstring>

#include "layout/src/page_kinds.h"

namespace kith {
namespace {

constexpr size_t kHierarchyWord = sizeof(uint32_t);
static_assert(sizeof(UpArc) == 2 * kHierarchyWord);

}  // namespace

HierarchyLayout write_hierarchy(storage::PageWriter& file, const Lists<UpArc>& arcs) {
  const uint64_t words = arcs.size() + 2 * arcs.items.size();
  if (words > UINT32_MAX) {
    throw Error(ErrorKind::LimitExceeded,
                "the road hierarchy would take more than 16 GiB: load a smaller region");
  }
  const HierarchyLayout layout{file.next_page(), static_cast<uint32_t>(words),
                               static_cast<uint32_t>(file.payload_size() / kHierarchyWord)};
  storage::ByteWriter page;
  const auto put = [&](auto word) {
    page.fixed(word);
    if (page.size() < layout.words_per_page * kHierarchyWord) return;
    file.append(page_kind::kHierarchy, page.bytes());
    page.clear();
  };
  for (uint32_t rank = 0; rank < arcs.size(); ++rank) {
    put(static_cast<uint32_t>(arcs[rank].size()));
    for (const UpArc& arc : arcs[rank]) {
      put(hierarchy_address(arcs, arc.to));
      put(arc.length);
    }
  }
  if (page.size() > 0) file.append(page_kind::kHierarchy, page.bytes());
  return layout;
}

std::span<const UpArc> HierarchyReader::from(uint32_t address) {
  if (address >= layout_.words || layout_.words_per_page == 0) {
    storage::throw_malformed("a road node lies outside the hierarchy");
  }
  uint32_t count = 0;
  copy_words(address, std::as_writable_bytes(std::span(&count, 1)));
  if (count > (layout_.words - address - 1) / 2) {
    storage::throw_malformed("a road node's arcs run past the end of the hierarchy");
  }
  if (arcs_.size() < count) arcs_.resize(count);
  const std::span<UpArc> arcs(arcs_.data(), count);
  copy_words(address + 1, std::as_writable_bytes(arcs));
  for (const UpArc& arc : arcs) {
    if (arc.to <= address)
      storage::throw_malformed("an arc of the hierarchy does not lead upwards");
  }
  return arcs;
}

void HierarchyReader::copy_words(uint32_t address, std::span<std::byte> into) {
  uint32_t page = number(layout_.first_page) + address / layout_.words_per_page;
  size_t offset = address % layout_.words_per_page * kHierarchyWord;
  for (; !into.empty(); ++page, offset = 0) {
    const size_t size = std::min(into.size(), layout_.words_per_page * kHierarchyWord - offset);
    storage::ByteReader in(pages_.read(storage::PageId{page}, page_kind::kHierarchy));
    in.raw(offset);
    std::memcpy(into.data(), in.raw(size).data(), size);
    into = into.subspan(size);
  }
}

}  // namespace kith
