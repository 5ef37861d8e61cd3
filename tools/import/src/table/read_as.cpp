
#include <fmt/format.h>

#include <array>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/shape.h"

namespace kith::input {
namespace {

std::string delimiter_in_words(char delimiter) {
  static constexpr std::array kNames = {"commas", "semicolons", "tabs", "spaces"};
  const size_t known = std::string_view(",;\t ").find(delimiter);
  return known < kNames.size() ? kNames.at(known) : "divided by " + quote({&delimiter, 1});
}

std::string header_in_words(const Shape& shape) {
  static constexpr std::array<std::string_view, 9> kFormats = {
      "no header",           "no header",          "no header (SNAP)", "no header (Foursquare)",
      "no header (.cnode)",  "no header (.cedge)", "DIMACS",           "TNTP",
      "NetworkX's edge list"};
  if (shape.header_line != 0) return fmt::format("header on line {}", shape.header_line);
  if (!shape.names.empty() && shape.format < Format::Tntp) return "the first part's header";
  return std::string(kFormats.at(static_cast<size_t>(shape.format)));
}

}  // namespace

std::string read_as(std::string_view compression, std::string_view encoding, const Shape& shape,
                    bool decimal_comma) {
  if (shape.width == 0) return "empty";
  return fmt::format("{}{}{}, {}{}, {}", compression, compression.empty() ? "" : ", ", encoding,
                     delimiter_in_words(shape.dialect.delimiter),
                     decimal_comma ? ", decimal commas" : "", header_in_words(shape));
}

void describe_columns(const Shape& shape, const Cells& roles, FileReport& report) {
  for (size_t column = shape.format == Format::Dimacs ? 1 : 0; column < roles.size(); ++column) {
    const bool named = column < shape.names.size() && !shape.names[column].empty();
    if (!roles[column].empty()) {
      report.columns.push_back({roles[column], shape.name_of(column)});
    } else if (named || !shape.sample.column(column).empty()) {
      report.ignored_columns.push_back(shape.name_of(column));
    }
  }
}

}  // namespace kith::input
