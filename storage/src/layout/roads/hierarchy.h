// The road hierarchy, as one run of 32-bit words that flows from page to page. A node is named by
// its address, the number of its first word, so following an arc reads no directory.
//
//   node = count, [one-way counts], (address of a higher node, length as a float)...
//
// The one-way counts are NodeArcs::OneWay, and are there only if the roads have directions.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "storage/src/layout/model/upward_arcs.h"
#include "storage/src/layout/reader.h"

namespace kith {

/// Takes the arcs by rank, as write_hierarchy does. The rank after the last gives the end.
inline uint64_t hierarchy_address(const UpwardLists& arcs, size_t rank) {
  return (arcs.one_way.empty() ? 1 : 2) * rank + 2 * uint64_t{arcs.starts[rank]};
}

HierarchyLayout write_hierarchy(storage::PageWriter& file, const UpwardLists& arcs);

class HierarchyReader final : public UpwardArcs {
 public:
  explicit HierarchyReader(Reader& reader);

  Routing routing() const override { return routing_; }
  NodeArcs from(uint32_t address) override;
  /// Says that the node will soon be read: see PageReader::expect().
  void expect(uint32_t address);
  /// The address of the node that follows this one.
  uint32_t after(uint32_t address, const NodeArcs& arcs) const {
    return address + head_words_ + 2 * static_cast<uint32_t>(arcs.all.size());
  }

 private:
  void copy_words(uint32_t address, std::span<std::byte> into);

  const HierarchyLayout& layout_;
  storage::PageReader& pages_;
  Routing routing_;
  uint32_t head_words_;
  std::vector<UpArc> arcs_;
};

}  // namespace kith
