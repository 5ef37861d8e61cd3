#include "storage/src/layout/index/tree_node.h"

#include <algorithm>
#include <array>

namespace kith {
namespace {

constexpr size_t kNodeHeaderSize = 3;

/// Fits a leaf's distance codes for one pivot into a byte each.
struct LeafFrame {
  static constexpr uint8_t kNoRouteStep = 255;

  DistanceCode lowest = 0;
  uint16_t step = 1;

  static LeafFrame around(std::span<const UserEntry> users, size_t pivot) {
    Range<DistanceCode> finite;
    for (const UserEntry& entry : users) {
      const auto range = entry.bounds.distances[pivot];
      if (range.low != DistanceScale::kNoRoute) finite.include(range);
    }
    if (finite.empty()) return {};
    return {finite.low, static_cast<uint16_t>((finite.high - finite.low) / kNoRouteStep + 1)};
  }
  uint8_t encode(DistanceCode code) const {
    if (code == DistanceScale::kNoRoute) return kNoRouteStep;
    return static_cast<uint8_t>((code - lowest) / step);
  }
  Range<DistanceCode> decode(uint8_t steps) const {
    if (steps == kNoRouteStep) return Range<DistanceCode>::of(DistanceScale::kNoRoute);
    const int low = lowest + steps * step;
    return {static_cast<DistanceCode>(low),
            static_cast<DistanceCode>(std::min(low + step - 1, DistanceScale::kNoRoute - 1))};
  }
};
using LeafFrames = std::array<LeafFrame, Bounds::kMostPivots>;

// transfer() writes to a ByteWriter and reads from a ByteReader, so that one function gives the
// order of an entry's fields for both. With a count, it takes that many of an array's first items.

void transfer(storage::ByteWriter& out, const auto& value) { out.fixed(value); }
template <class Value>
void transfer(storage::ByteReader& in, Value& value) {
  value = in.fixed<Value>();
}

void transfer(storage::ByteWriter& out, const auto& items, size_t count) {
  out.raw(std::as_bytes(std::span(items).first(count)));
}
void transfer(storage::ByteReader& in, auto& items, size_t count) {
  const storage::Bytes bytes = in.raw(count * sizeof items[0]);
  std::ranges::copy(bytes, std::as_writable_bytes(std::span(items)).begin());
}

void transfer_maxima(auto& stream, const TreeFormat& format, auto& bounds) {
  if (format.keywords) transfer(stream, bounds.keywords);
  if (format.trusses) {
    transfer(stream, bounds.triangles);
    transfer(stream, bounds.truss);
  }
  transfer(stream, bounds.out, format.topic_slots);
  transfer(stream, bounds.in, format.topic_slots);
}

/// A centre is one cell. The grid's last column is never used, and marks a user who has none.
constexpr uint16_t kNoCentre = UINT16_MAX;

void put_user(storage::ByteWriter& out, const TreeFormat& format, const LeafFrames& frames,
              const UserEntry& entry) {
  const Bounds& bounds = entry.bounds;
  out.fixed(entry.user);
  transfer_maxima(out, format, bounds);
  for (size_t pivot = 0; pivot < format.social_pivots; ++pivot) out.fixed(bounds.hops[pivot].low);
  for (size_t pivot = 0; pivot < format.road_pivots; ++pivot) {
    out.fixed(frames[pivot].encode(bounds.distances[pivot].low));
  }
  if (format.box == BoxKind::Checkins) out.fixed(bounds.box);
  if (format.box == BoxKind::Centre) {
    out.fixed(bounds.box.empty() ? kNoCentre : bounds.box.x.low);
    out.fixed(bounds.box.y.low);
  }
}

void get_user(storage::ByteReader& in, const TreeFormat& format, const LeafFrames& frames,
              UserEntry& entry) {
  Bounds& bounds = entry.bounds;
  entry.user = in.fixed<UserId>();
  transfer_maxima(in, format, bounds);
  const storage::Bytes hops = in.raw(format.social_pivots);
  for (size_t pivot = 0; pivot < hops.size(); ++pivot) {
    bounds.hops[pivot] = Range<uint8_t>::of(static_cast<uint8_t>(hops[pivot]));
  }
  const storage::Bytes steps = in.raw(format.road_pivots);
  for (size_t pivot = 0; pivot < steps.size(); ++pivot) {
    bounds.distances[pivot] = frames[pivot].decode(static_cast<uint8_t>(steps[pivot]));
  }
  if (format.box == BoxKind::Checkins) bounds.box = in.fixed<CellBox>();
  if (format.box == BoxKind::Centre) {
    const auto x = in.fixed<uint16_t>();
    const auto y = in.fixed<uint16_t>();
    bounds.box = x == kNoCentre ? CellBox{} : CellBox{{x, x}, {y, y}};
  }
}

void transfer_child(auto& stream, const TreeFormat& format, auto& entry) {
  transfer(stream, entry.node);
  transfer(stream, entry.first_leaf);
  transfer(stream, entry.end_leaf);
  transfer_maxima(stream, format, entry.bounds);
  transfer(stream, entry.bounds.hops, format.social_pivots);
  transfer(stream, entry.bounds.distances, format.road_pivots);
  if (format.box != BoxKind::None) transfer(stream, entry.bounds.box);
}

}  // namespace

size_t users_per_leaf(const TreeFormat& format, size_t payload_size) {
  storage::ByteWriter entry;
  put_user(entry, format, {}, {});
  return (payload_size - kNodeHeaderSize - format.road_pivots * sizeof(LeafFrame)) / entry.size();
}

size_t children_per_node(const TreeFormat& format, size_t payload_size) {
  storage::ByteWriter entry;
  const ChildEntry any;
  transfer_child(entry, format, any);
  return (payload_size - kNodeHeaderSize) / entry.size();
}

void encode_leaf(storage::ByteWriter& out, const TreeFormat& format,
                 std::span<const UserEntry> users) {
  out.fixed(uint8_t{0});
  out.fixed(static_cast<uint16_t>(users.size()));
  LeafFrames frames;
  for (size_t pivot = 0; pivot < format.road_pivots; ++pivot) {
    frames[pivot] = LeafFrame::around(users, pivot);
  }
  transfer(out, frames, format.road_pivots);
  for (const UserEntry& entry : users) put_user(out, format, frames, entry);
}

void encode_inner(storage::ByteWriter& out, const TreeFormat& format, uint32_t level,
                  std::span<const ChildEntry> children) {
  out.fixed(static_cast<uint8_t>(level));
  out.fixed(static_cast<uint16_t>(children.size()));
  for (const ChildEntry& entry : children) transfer_child(out, format, entry);
}

TreeReader::TreeReader(Reader& reader, const TreeLayout& tree) : reader_(reader), tree_(tree) {
  const TreeFormat& format = tree.format;
  if (format.topic_slots > Bounds::kMostTopicSlots || format.social_pivots > Bounds::kMostPivots ||
      format.road_pivots > Bounds::kMostPivots || tree.leaves > tree.nodes) {
    storage::throw_malformed("a tree's layout is not of this format");
  }
}

uint32_t TreeReader::leaf_of(UserId user) {
  storage::ByteReader in(tree_.leaf_of.read(reader_.pages, number(user)));
  const auto leaf = in.fixed<uint32_t>();
  if (!is_leaf(leaf)) storage::throw_malformed("a user's leaf is not in the tree");
  return leaf;
}

storage::ByteReader TreeReader::open(uint32_t node, size_t& count) {
  const storage::PageId page{number(tree_.first_page) + node};
  storage::ByteReader in(reader_.pages.read(page, tree_.kind));
  const auto level = in.fixed<uint8_t>();
  count = in.fixed<uint16_t>();
  if ((level == 0) != is_leaf(node) || count > in.remaining()) {
    storage::throw_malformed("a tree's node is not the one that its parent names");
  }
  return in;
}

std::span<const UserEntry> TreeReader::users(uint32_t leaf) {
  size_t count = 0;
  storage::ByteReader in = open(leaf, count);
  LeafFrames frames;
  transfer(in, frames, tree_.format.road_pivots);
  if (users_.size() < count) users_.resize(count);
  const auto entries = std::span(users_).first(count);
  for (UserEntry& entry : entries) {
    get_user(in, tree_.format, frames, entry);
    if (number(entry.user) >= reader_.manifest.social.users) {
      storage::throw_malformed("a leaf holds someone who is not a user");
    }
  }
  return entries;
}

std::span<const ChildEntry> TreeReader::children(uint32_t node) {
  size_t count = 0;
  storage::ByteReader in = open(node, count);
  if (children_.size() < count) children_.resize(count);
  const auto entries = std::span(children_).first(count);
  for (ChildEntry& entry : entries) {
    transfer_child(in, tree_.format, entry);
    if (entry.node >= node) storage::throw_malformed("a tree's node lies below its child");
  }
  return entries;
}

}  // namespace kith
