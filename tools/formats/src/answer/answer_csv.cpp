// The members as CSV (RFC 4180), safe to open in a spreadsheet.
#include "kith/messages.h"
#include "tools/formats/src/answer/answer_formats.h"

namespace kith::formats {
namespace {

std::string csv_text(std::string_view raw) {
  std::string text = printable(raw, true);
  // A leading apostrophe is how a spreadsheet is told that a cell is text.
  if (looks_like_formula(text)) text.insert(0, 1, '\'');
  if (text.find_first_of(",;\"\n") == std::string::npos) return text;
  std::string quoted(1, '"');
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

std::string as_csv(const Results& results) {
  const std::vector<Column<MemberFit>> columns = member_columns(results);
  std::string csv;
  const auto add_row = [&](const auto& text_of) {
    for (const Column<MemberFit>& column : columns) csv += text_of(column) + ',';
    csv.back() = '\n';
  };
  if (results.style.header) add_row([](const auto& column) { return csv_text(column.name); });
  const auto add_member = [&](const Result& result, const MemberFit& fit) {
    add_row([&](const auto& column) {
      const std::string cell = column.cell(result, fit);
      return column.type == CellType::Text ? csv_text(cell) : cell;
    });
  };
  for_each_row(results, add_member, [&](SomeCells cells) {
    add_row([&](const auto& column) { return csv_text(cells[column.name]); });
  });
  return csv;
}

}  // namespace kith::formats
