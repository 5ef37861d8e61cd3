// A node of the index or of a baseline's tree: one page, with the fields that its TreeFormat names.
//
//   node   = level (1 byte, 0 for a leaf), count (2 bytes), then frame... user... or child...
//   frame  = for one road pivot, the lowest distance code in the leaf and the codes in a step
//   user   = number, maxima, hops (1 byte a pivot), steps into the frame (1 byte a pivot), box
//   child  = node, first leaf, end of its leaves, maxima, hop ranges, distance code ranges, box
//   maxima = keyword bits, triangles, truss number, influence out and in (1 byte a topic slot)
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "storage/src/layout/index/bounds.h"
#include "storage/src/layout/index/index_layout.h"
#include "storage/src/layout/reader.h"

namespace kith {

struct UserEntry {
  UserId user{};
  Bounds bounds;
};

/// Nodes are numbered as their pages lie, so the leaves come first.
struct ChildEntry {
  uint32_t node = 0;
  uint32_t first_leaf = 0;
  uint32_t end_leaf = 0;
  Bounds bounds;
};

size_t users_per_leaf(const TreeFormat& format, size_t payload_size);
size_t children_per_node(const TreeFormat& format, size_t payload_size);

void encode_leaf(storage::ByteWriter& out, const TreeFormat& format,
                 std::span<const UserEntry> users);
void encode_inner(storage::ByteWriter& out, const TreeFormat& format, uint32_t level,
                  std::span<const ChildEntry> children);

/// Decodes one node at a time. What it returns holds no pin, and is valid until its next call.
class TreeReader {
 public:
  /// Throws Corrupt if the layout makes no sense.
  TreeReader(Reader& reader, const TreeLayout& tree);

  uint32_t root() const { return tree_.nodes - 1; }
  bool is_leaf(uint32_t node) const { return node < tree_.leaves; }
  /// Says that the node will soon be read: see PageReader::expect().
  void expect(uint32_t node) {
    reader_.pages.expect(storage::PageId{number(tree_.first_page) + node}, tree_.kind);
  }
  uint32_t leaf_of(UserId user);
  std::span<const UserEntry> users(uint32_t leaf);
  /// Each has a lower number than `node`, so a descent ends even in a damaged tree.
  std::span<const ChildEntry> children(uint32_t node);

 private:
  storage::ByteReader open(uint32_t node, size_t& count);

  Reader& reader_;
  const TreeLayout& tree_;
  std::vector<UserEntry> users_;
  std::vector<ChildEntry> children_;
};

}  // namespace kith
