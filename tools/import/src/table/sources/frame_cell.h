// The values in Arrow's arrays.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/ingest/time_rules.h"
#include "kith/arrow.h"
#include "tools/import/src/cells/cells.h"

namespace kith::input {

enum class CellType : uint8_t {
  Text,
  Null,
  Boolean,
  Integer,
  Real,
  Decimal,
  Timestamp,
  Date,
  TimeOfDay,
  Duration,
  Binary,
  List,
  /// No reader can use it, but a frame may have such columns.
  Other,
};

/// The type of a column, or of a list's items.
struct FrameType {
  explicit FrameType(const ArrowSchema& schema);

  /// For a categorical, that of its categories.
  const FrameType& of_values() const { return is_categorical ? inner[0].of_values() : *this; }

  CellType kind = CellType::Other;
  /// For the report.
  std::string name;
  /// The bytes of a number or an offset. It is 16 for a view of text, and 0 for a list of one size.
  int width = 0;
  bool is_signed = true;
  bool is_categorical = false;
  /// The ticks in a second, the digits after the decimal point, or the one size of a list.
  int64_t scale = 0;
  TimeRules::Zone zone;
  std::vector<FrameType> inner;
};

/// One value. It lasts as long as its array.
class FrameCell {
 public:
  /// A cell of a file, of which only the text tells what it is.
  FrameCell() = default;
  FrameCell(const FrameType& type, const ArrowArray& array, int64_t row);

  CellType kind() const { return kind_; }
  /// For a finite number, or a duration in seconds.
  std::optional<double> number() const;
  /// Whether it is a float so large that the next whole number is the same float.
  bool has_lost_digits() const;
  /// For a timestamp or a date in the years 0 to 9999.
  std::optional<Moment> moment() const;
  /// For text and binary values.
  std::string_view bytes() const;
  void for_each_item(const std::function<void(const FrameCell&)>& sink) const;
  /// As a file would have it, so that a whole number is an id whatever its type. It may lie in
  /// `storage`.
  std::string_view text(std::string& storage) const;

 private:
  int64_t integer(int64_t index) const;
  double real() const;

  CellType kind_ = CellType::Text;
  const FrameType* type_ = nullptr;
  const ArrowArray* array_ = nullptr;
  int64_t at_ = 0;
};

/// The value for `key` in a schema's metadata, or empty.
std::string_view metadata_of(const ArrowSchema& schema, std::string_view key);

}  // namespace kith::input
