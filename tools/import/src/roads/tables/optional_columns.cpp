#include <string>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/roads/tables/road_tables.h"

namespace kith::input {
namespace {

/// The first column that `fits` the earliest of `words`. One with nothing in its first rows comes
/// last.
template <class Fits>
std::optional<size_t> best_column(const Shape& shape, std::string_view words, Fits fits) {
  std::optional<size_t> empty;
  while (!words.empty()) {
    const std::string_view word = take_word(words);
    for (size_t column = 0; column < shape.names.size(); ++column) {
      if (!fits(word, shape.names[column])) continue;
      if (!shape.sample.column(column).empty()) return column;
      if (!empty) empty = column;
    }
  }
  return empty;
}

/// In Quantity::stems, it stands for a name that is only a unit.
constexpr std::string_view kNoStem = "-";

std::optional<double> unit_after(std::string_view stem, std::string_view name,
                                 const Quantity& quantity) {
  const std::string key = name_key(name);
  if (stem == kNoStem) return key.size() > 2 || key == "km" ? quantity.size_of(key) : std::nullopt;
  if (!key.starts_with(stem)) return std::nullopt;
  std::string unit = key.substr(stem.size());
  if (const size_t open = name.find_first_of("(["); unit.empty() && open < name.size())
    unit = fold(trim(name.substr(open + 1, name.size() - open - 2)));
  if (const auto size = quantity.size_of(unit)) return size;
  return unit.starts_with("in") ? quantity.size_of(trim(unit.substr(2))) : std::nullopt;
}

}  // namespace

std::optional<size_t> column_called(const Shape& shape, WordList keys) {
  return best_column(shape, keys.words, [](std::string_view key, std::string_view name) {
    return name_key(name) == key;
  });
}

std::string_view optional_cell(Table& table, std::optional<size_t> column) {
  if (!column || *column >= table.cells()) return "";
  std::string_view cell = table.text(*column);
  if (table.shape().format == Format::Tntp && cell.ends_with(';')) cell.remove_suffix(1);
  return is_missing_mark(cell) ? "" : cell;
}

std::optional<double> Quantity::unit_in(std::string_view name) const {
  for (std::string_view rest = stems.words; !rest.empty();) {
    if (const auto unit = unit_after(take_word(rest), name, *this)) return unit;
  }
  return std::nullopt;
}

std::optional<size_t> Quantity::find(const Shape& shape) const {
  return best_column(shape, stems.words, [&](std::string_view stem, std::string_view name) {
    return unit_after(stem, name, *this) || (plain_names.has(stem) && name_key(name) == stem);
  });
}

}  // namespace kith::input
