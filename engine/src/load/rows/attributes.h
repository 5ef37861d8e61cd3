#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "engine/src/load/resources/spill.h"

namespace kith {

/// Users' metadata, by id. The values wait in a temporary file until the catalog is written.
class AttributeCollector {
 public:
  explicit AttributeCollector(const Spill& spill) : spill_(spill) {}

  /// The number of the column with this name, which is added if it is new.
  size_t column(std::string_view name);
  /// `values` are those of the columns `numbers`. Of two values for one user and column, the later
  /// counts, unless it is empty.
  void add(std::string_view user, std::span<const size_t> numbers,
           std::span<const std::string_view> values);

  std::vector<std::string> columns() const;
  /// A value for each column, or none if the user has no value at all.
  std::vector<std::string> values_of(std::string_view user) const;
  /// Everyone for whom add() was called.
  const Interner& ids() const { return ids_; }
  size_t memory_bytes() const { return ids_.memory_bytes() + latest_.capacity() * sizeof(Extent); }

 private:
  /// Where a record lies. It starts with the extent of the same user's record before it.
  struct Extent {
    uint64_t offset = 0;
    uint64_t size = 0;
  };

  void flush();
  std::vector<std::byte> read(Extent extent) const;

  const Spill& spill_;
  Interner columns_;
  Interner ids_;
  std::vector<Extent> latest_;
  std::unique_ptr<storage::File> file_;
  uint64_t flushed_ = 0;
  storage::ByteWriter pending_;
};

}  // namespace kith
