#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <stop_token>

#include "storage/src/sort/sorter.h"

namespace kith {

/// Where a load keeps the rows that it has no room for.
struct Spill {
  std::filesystem::path folder;
  storage::FileSystem& files;
  /// For each sorter.
  size_t memory = 0;
  std::stop_token stop;

  storage::SorterOptions for_payload(size_t size) const { return {size, memory, folder, stop}; }
  /// For a sorter that few loads fill, and for which the memory plan has only a little room.
  storage::SorterOptions for_few_rows(size_t size) const {
    return {size, memory / 8, folder, stop};
  }
};

/// Hears how many items a stage holds by now, and throws if that is too many or the load is
/// stopped.
using Growth = std::function<void(uint64_t items)>;
inline constexpr size_t kItemsPerGrowth = size_t{1} << 16;

}  // namespace kith
