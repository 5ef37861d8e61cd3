#pragma once

#include <cstdint>
#include <vector>

#include "layout/src/model/ids.h"

namespace kith {

/// Gives the users that a query meets the slots 0, 1, 2, ..., by open addressing.
class UserSlots {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  uint32_t find(UserId user) const { return cells_[cell_of(user)].slot; }

  /// The user must not have a slot yet.
  uint32_t add(UserId user) {
    if (4 * size_t{count_} >= cells_.size()) grow();
    cells_[cell_of(user)] = {user, count_};
    return count_++;
  }

 private:
  struct Cell {
    UserId user{};
    uint32_t slot = kNone;
  };

  size_t cell_of(UserId user) const {
    size_t cell = (number(user) * 0x9e3779b97f4a7c15ULL) >> (64 - bits_);
    while (cells_[cell].slot != kNone && cells_[cell].user != user) {
      cell = (cell + 1) & (cells_.size() - 1);
    }
    return cell;
  }

  void grow() {
    std::vector<Cell> old(size_t{1} << ++bits_);
    old.swap(cells_);
    for (const Cell& cell : old) {
      if (cell.slot != kNone) cells_[cell_of(cell.user)] = cell;
    }
  }

  int bits_ = 9;
  uint32_t count_ = 0;
  std::vector<Cell> cells_ = std::vector<Cell>(size_t{1} << bits_);
};

}  // namespace kith
