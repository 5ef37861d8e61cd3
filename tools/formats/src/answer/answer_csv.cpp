// The members as CSV (RFC 4180), safe to open in a spreadsheet.
#include "tools/formats/src/answer/answer_tables.h"
#include "tools/formats/src/text/json_reader.h"

namespace kith::formats {
namespace {

bool looks_like_formula(std::string_view text) {
  const size_t first = text.find_first_not_of(" \n");
  if (first == std::string_view::npos) return false;
  const bool negative_number =
      text[first] == '-' && text.find_first_not_of("0123456789.", first + 1) == std::string::npos;
  return std::string_view("=+-@").find(text[first]) != std::string_view::npos && !negative_number;
}

std::string csv_text(std::string_view raw) {
  std::string text = printable(raw, true);
  // A leading apostrophe is how a spreadsheet is told that a cell is text.
  if (looks_like_formula(text)) text.insert(0, 1, '\'');
  if (text.find_first_of(",;\"\n") == std::string::npos) return text;
  std::string quoted(1, '"');
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

/// A string's contents, or else the JSON itself.
std::string plain_id(const std::string& json) {
  if (!json.starts_with('"')) return json;
  JsonValue id;
  read_json(json, id);
  return id.text;
}

}  // namespace

std::string answer_csv(const Result& result) {
  const Table table = member_table(result, usual_places(result));
  std::string csv;
  if (result.style.header) {
    csv += "id,user,proven";
    for (const Table::Column& column : table.columns) csv += ',' + csv_text(column.name);
    csv += '\n';
  }
  const std::string start = csv_text(plain_id(result.style.id)) + ',' +
                            csv_text(result.answer.user) +
                            (result.answer.proven ? ",true" : ",false");
  for (const std::vector<Cell>& row : table.rows) {
    csv += start;
    for (const Cell& cell : row) {
      const bool is_text = std::holds_alternative<std::string>(cell);
      csv += ',' + (is_text ? csv_text(cell_text(cell)) : cell_text(cell));
    }
    csv += '\n';
  }
  return csv;
}

}  // namespace kith::formats
