// The road hierarchy, as one run of 32-bit words that flows from page to page. A node is named by
// its address, the number of its first word, so following an arc reads no directory.
//
//   node = count, (address of a higher node, length as a float)...
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "layout/src/model/lists.h"
#include "layout/src/model/upward_arcs.h"
#include "layout/src/reader.h"

namespace kith {

/// Takes the arcs by rank, as write_hierarchy does.
inline uint32_t hierarchy_address(const Lists<UpArc>& arcs, uint32_t rank) {
  return rank + 2 * arcs.starts[rank];
}
/// The address that follows a node with this many arcs.
inline uint32_t next_hierarchy_address(uint32_t address, size_t arcs) {
  return address + 1 + 2 * static_cast<uint32_t>(arcs);
}

HierarchyLayout write_hierarchy(storage::PageWriter& file, const Lists<UpArc>& arcs);

class HierarchyReader final : public UpwardArcs {
 public:
  explicit HierarchyReader(Reader& reader)
      : layout_(reader.manifest.roads.hierarchy), pages_(reader.pages) {}

  std::span<const UpArc> from(uint32_t address) override;

 private:
  void copy_words(uint32_t address, std::span<std::byte> into);

  const HierarchyLayout& layout_;
  storage::PageReader& pages_;
  std::vector<UpArc> arcs_;
};

}  // namespace kith
