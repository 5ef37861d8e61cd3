#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace kith {

/// Lists 0, 1, 2, ... laid end to end.
template <class Item>
struct Lists {
  /// List i is items[starts[i]] up to items[starts[i + 1]].
  std::vector<uint32_t> starts{0};
  std::vector<Item> items;

  size_t size() const { return starts.size() - 1; }
  std::span<const Item> operator[](size_t list) const {
    return {items.data() + starts[list], items.data() + starts[list + 1]};
  }
  /// Ends the list that the latest items belong to.
  void close_list() { starts.push_back(static_cast<uint32_t>(items.size())); }
};

}  // namespace kith
