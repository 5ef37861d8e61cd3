// Members and ties as two tables, for the formats that other programs read.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tools/formats/src/answer/answer_formats.h"

namespace kith::formats {

enum class CellType { Text, Integer, Real, Boolean };

template <typename Row>
struct Column {
  std::string name;
  CellType type = CellType::Text;
  /// The text as it is, or a value as JSON writes it. Empty if that is unknown or infinite.
  std::function<std::string(const Result&, const Row&)> cell;
};

/// Columns of metadata are renamed where they would clash.
std::vector<Column<MemberFit>> member_columns(const Results& results);
/// The first two are the ends' ids.
std::vector<Column<Details::Tie>> tie_columns();

inline std::span<const Details::Tie> ties_of(const Answer& answer) {
  return answer.details ? answer.details->ties : std::span<const Details::Tie>();
}

}  // namespace kith::formats
