// An answer as two tables, of members and of ties, for the formats that other programs read.
#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "tools/formats/src/answer/answer_formats.h"

namespace kith::formats {

/// Empty where the value is unknown or infinite.
using Cell = std::variant<std::monostate, std::string, int64_t, double, bool>;

struct Table {
  enum class Type { Text, Integer, Real, Boolean };
  struct Column {
    std::string name;
    Type type = Type::Text;
  };

  std::vector<Column> columns;
  std::vector<std::vector<Cell>> rows;
};

/// The first column is the member's id. Columns of metadata are renamed where they would clash.
Table member_table(const Result& result, const std::vector<std::optional<Point>>& places);
/// Indexed like Details::ties. The first two columns are the ends' ids.
Table tie_table(const Answer& answer);

/// A number's digits, or the text as it is.
std::string cell_text(const Cell& cell);

}  // namespace kith::formats
