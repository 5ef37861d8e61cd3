#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>

#include "storage/src/layout/model/lists.h"

namespace kith {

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
