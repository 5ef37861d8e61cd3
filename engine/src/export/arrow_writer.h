#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "engine/src/common/row_writer.h"
#include "kith/frame.h"

namespace kith {

/// Gathers a table in Arrow's layout. A column is text until a value gives it another type, and
/// empty text is null.
class ArrowWriter final : public RowWriter {
 public:
  /// `time_format` is Arrow's, or null for times as text.
  explicit ArrowWriter(const char* time_format) : time_format_(time_format) {}

  RowWriter& text(std::string_view cell) override {
    if (!has_names_) {
      columns_.emplace_back(std::string(cell), ArrowColumn::kText);
    } else if (cell.empty()) {
      columns_.at(next_++).add_null();
    } else {
      next(ArrowColumn::kText).add_text(cell);
    }
    return *this;
  }
  RowWriter& real(double cell) override {
    next(ArrowColumn::kReal).add_real(cell);
    return *this;
  }
  RowWriter& whole(uint64_t cell) override {
    return integer(ArrowColumn::kInteger, static_cast<int64_t>(cell));
  }
  RowWriter& time(std::optional<Timestamp> cell) override {
    if (time_format_ == nullptr) return text(cell ? format_timestamp(*cell) : "");
    return integer(time_format_, cell ? std::optional(cell->seconds()) : std::nullopt);
  }
  RowWriter& seconds(std::optional<int64_t> cell) override { return integer("tDs", cell); }
  void end_row() override {
    has_names_ = true;
    next_ = 0;
  }

  ArrowTable take() { return ArrowTable(std::move(columns_)); }

 private:
  ArrowColumn& next(const char* format) {
    ArrowColumn& column = columns_.at(next_++);
    if (column.format == format) return column;
    const int64_t nulls = column.length;
    column = ArrowColumn(column.name, format);
    while (column.length < nulls) column.add_null();
    return column;
  }
  RowWriter& integer(const char* format, std::optional<int64_t> cell) {
    cell ? next(format).add_integer(*cell) : next(format).add_null();
    return *this;
  }

  const char* time_format_;
  std::vector<ArrowColumn> columns_;
  bool has_names_ = false;
  size_t next_ = 0;
};

}  // namespace kith
