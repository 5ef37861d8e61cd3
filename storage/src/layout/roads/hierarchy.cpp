#include "storage/src/layout/roads/hierarchy.h"

#include <algorithm>
#include <cstring>

#include "storage/src/layout/page_kinds.h"

namespace kith {
namespace {

constexpr size_t kHierarchyWord = sizeof(uint32_t);
static_assert(sizeof(UpArc) == 2 * kHierarchyWord);

struct HierarchyNodeHead {
  uint32_t count = 0;
  NodeArcs::OneWay one_way;
};
static_assert(sizeof(HierarchyNodeHead) == 2 * kHierarchyWord);

}  // namespace

HierarchyLayout write_hierarchy(storage::PageWriter& file, const UpwardLists& arcs) {
  const uint64_t words = hierarchy_address(arcs, arcs.size());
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
    if (!arcs.one_way.empty()) put(arcs.one_way[rank]);
    for (const UpArc& arc : arcs[rank]) {
      put(static_cast<uint32_t>(hierarchy_address(arcs, arc.to)));
      put(arc.length);
    }
  }
  if (page.size() > 0) file.append(page_kind::kHierarchy, page.bytes());
  return layout;
}

HierarchyReader::HierarchyReader(Reader& reader)
    : layout_(reader.manifest.roads.hierarchy),
      pages_(reader.pages),
      routing_(routing_of(reader.manifest.roads.roads > 0, reader.manifest.roads.journeys.one_way,
                          reader.manifest.roads.on_globe)),
      head_words_(reader.manifest.roads.journeys.one_way ? 2 : 1) {}

NodeArcs HierarchyReader::from(uint32_t address) {
  if (uint64_t{address} + head_words_ > layout_.words || layout_.words_per_page == 0) {
    storage::throw_malformed("a road node lies outside the hierarchy");
  }
  HierarchyNodeHead head;
  copy_words(address,
             std::as_writable_bytes(std::span(&head, 1)).first(head_words_ * kHierarchyWord));
  if (head.count > (layout_.words - address - head_words_) / 2) {
    storage::throw_malformed("a road node's arcs run past the end of the hierarchy");
  }
  if (uint32_t{head.one_way.leaving} + head.one_way.arriving > head.count) {
    storage::throw_malformed("a road node has more one-way arcs than arcs");
  }
  if (arcs_.size() < head.count) arcs_.resize(head.count);
  const std::span<UpArc> arcs(arcs_.data(), head.count);
  copy_words(address + head_words_, std::as_writable_bytes(arcs));
  for (const UpArc& arc : arcs) {
    if (arc.to <= address)
      storage::throw_malformed("an arc of the hierarchy does not lead upwards");
  }
  if (pages_.reads_in_batches()) {
    for (const UpArc& arc : arcs) expect(arc.to);
  }
  return {arcs, head.one_way};
}

void HierarchyReader::expect(uint32_t address) {
  if (address >= layout_.words || layout_.words_per_page == 0) return;
  pages_.expect(storage::PageId{number(layout_.first_page) + address / layout_.words_per_page},
                page_kind::kHierarchy);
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
