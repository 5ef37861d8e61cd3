#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "kith/query.h"

namespace kith {

/// Takes a table cell by cell. Its first row is the columns' names.
class RowWriter {
 public:
  RowWriter() = default;
  RowWriter(const RowWriter&) = delete;
  RowWriter& operator=(const RowWriter&) = delete;
  virtual ~RowWriter() = default;

  virtual RowWriter& text(std::string_view cell) = 0;
  virtual RowWriter& real(double cell) = 0;
  virtual RowWriter& whole(uint64_t cell) = 0;
  virtual RowWriter& time(std::optional<Timestamp> cell) = 0;
  virtual RowWriter& seconds(std::optional<int64_t> cell) = 0;
  virtual void end_row() = 0;
};

}  // namespace kith
