#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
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

/// Calls `list_all(add)` twice, to count and then to place what it passes to add(list, item).
template <class Item, class ListAll>
Lists<Item> group_into_lists(size_t lists, ListAll list_all) {
  Lists<Item> grouped;
  grouped.starts.assign(lists + 2, 0);
  list_all([&](uint32_t list, const Item&) { ++grouped.starts[list + 2]; });
  std::partial_sum(grouped.starts.begin(), grouped.starts.end(), grouped.starts.begin());
  grouped.items.resize(grouped.starts.back());
  list_all(
      [&](uint32_t list, const Item& item) { grouped.items[grouped.starts[list + 1]++] = item; });
  grouped.starts.pop_back();
  return grouped;
}

}  // namespace kith
