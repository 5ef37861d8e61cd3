#include "engine/src/input/table/read_as.h"

#include <fmt/core.h>

#include <array>

#include "layout/src/model/text.h"

namespace kith::input {
namespace {

std::string delimiter_in_words(char delimiter) {
  switch (delimiter) {
    case ',':
      return "commas";
    case ';':
      return "semicolons";
    case '\t':
      return "tabs";
    case ' ':
      return "spaces";
    default:
      return "divided by " + quote({&delimiter, 1});
  }
}

std::string header_in_words(const Layout& layout) {
  static constexpr std::array<std::string_view, 9> kFormats = {
      "no header",           "no header",          "no header (SNAP)", "no header (Foursquare)",
      "no header (.cnode)",  "no header (.cedge)", "DIMACS",           "TNTP",
      "NetworkX's edge list"};
  if (layout.header_line != 0) return fmt::format("header on line {}", layout.header_line);
  if (!layout.names.empty() && layout.format < Format::Tntp) return "the first part's header";
  return std::string(kFormats.at(static_cast<size_t>(layout.format)));
}

}  // namespace

std::string read_as(std::string_view compression, std::string_view encoding, const Layout& layout,
                    bool decimal_comma) {
  if (layout.width == 0) return "empty";
  return fmt::format("{}{}{}, {}{}, {}", compression, compression.empty() ? "" : ", ", encoding,
                     delimiter_in_words(layout.dialect.delimiter),
                     decimal_comma ? ", decimal commas" : "", header_in_words(layout));
}

void describe_columns(const Layout& layout, const Cells& roles, FileReport& report) {
  for (size_t column = layout.format == Format::Dimacs ? 1 : 0; column < roles.size(); ++column) {
    const bool named = column < layout.names.size() && !layout.names[column].empty();
    if (!roles[column].empty()) {
      report.columns.push_back({roles[column], layout.name_of(column)});
    } else if (named || !layout.sample.column(column).empty()) {
      report.ignored_columns.push_back(layout.name_of(column));
    }
  }
}

}  // namespace kith::input
