#include <filesystem>
#include <string>
#include <system_error>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/roads/tables/road_tables.h"
#include "tools/import/src/table/sniff.h"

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
  const std::string_view cell = table.text(*column);
  return is_missing_mark(cell) ? "" : cell;
}

GmnsUnits read_gmns_units(Table& links) {
  const auto path = std::filesystem::path(links.file().name).replace_filename("config.csv");
  std::error_code missing;
  if (!links.shape().types.empty() || !column_called(links.shape(), {"fromnodeid"}) ||
      !is_regular_file(path, missing)) {
    return {};
  }
  const Workers workers(1);
  Buffered file(file_source(path, workers, ""));
  if (file.peek(1 << 16).starts_with(kByteOrderMark)) file.skip(kByteOrderMark.size());
  const Head head{file.held(), file.ended()};
  const Sample rows = head.sample({}, {guess_delimiter(links.file(), head.lines({}, {}))});
  if (rows.rows.size() < 2) return {};
  const auto unit = [&](std::string_view name, auto size_of) -> std::optional<double> {
    const auto column = find_column(rows.rows[0], 0, name);
    if (column.value_or(SIZE_MAX) >= rows.rows[1].size()) return std::nullopt;
    const std::string& cell = rows.rows[1][column.value_or(0)];
    const std::optional<double> size = size_of(fold(cell));
    if (size) links.note("config.csv gives the unit {} as {}.", quote(name), quote(cell));
    return size;
  };
  return {unit("long_length", metres_in_written), unit("speed", metres_per_second_in)};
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
