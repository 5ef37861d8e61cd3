#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "engine/src/input/table/table.h"

namespace kith::input {

/// The table of venues, which the check-ins are joined to.
class Venues {
 public:
  struct Venue {
    /// Absent if the row leaves it empty.
    std::optional<Point> point;
    std::string_view name;
    std::string_view category;
  };

  /// Adds one file's rows.
  void read(Table& table, bool on_globe);
  /// Its views last until the next read().
  std::optional<Venue> find(std::string_view id) const;
  size_t memory_bytes() const;

 private:
  struct Entry {
    std::optional<Point> point;
    uint32_t name = 0;
    uint32_t category = 0;
  };

  Interner ids_;
  Interner texts_;
  std::vector<Entry> entries_;
};

/// A venue has one category, and one that is a list would match no name.
void refuse_listed_categories(Table& table);
std::string_view read_category(Table& table, std::optional<size_t> column);
/// A row's venue, or empty.
std::string_view read_venue(Table& table, std::optional<size_t> column);

}  // namespace kith::input
