// The members as CSV (RFC 4180), safe to open in a spreadsheet.
#include <algorithm>

#include "kith/messages.h"
#include "tools/formats/src/answer/answer_tables.h"
#include "tools/formats/src/answer/whereabouts.h"
#include "tools/formats/src/text/json_reader.h"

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

/// A string's contents, or else the JSON itself.
std::string plain_id(const std::string& json) {
  if (!json.starts_with('"')) return json;
  JsonValue id;
  read_json(json, id);
  return id.text;
}

std::string csv_header(std::string start, const Table& table) {
  for (const Table::Column& column : table.columns) start += ',' + csv_text(column.name);
  return start + '\n';
}

std::string csv_rows(const std::string& start, const Table& table) {
  std::string csv;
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

/// The member table less its column "group", which in CSV comes first.
Table group_table(const Result& result) {
  Table table = member_table(result, usual_places(result));
  const auto column = std::ranges::find(table.columns, "group", &Table::Column::name);
  for (std::vector<Cell>& row : table.rows)
    row.erase(row.begin() + (column - table.columns.begin()));
  table.columns.erase(column);
  return table;
}

}  // namespace

std::string answer_csv(const Result& result) {
  const Table table = member_table(result, usual_places(result));
  const std::string start = csv_text(plain_id(result.style.id)) + ',' +
                            csv_text(result.answer.user) +
                            (result.answer.proven ? ",true" : ",false");
  return (result.style.header ? csv_header("id,user,proven", table) : "") + csv_rows(start, table);
}

std::string groups_csv(const GroupResults& results) {
  std::string csv;
  if (results.style.header) {
    Answer nobody;
    if (results.options.meet > 0) nobody.meet.emplace();
    csv = csv_header("group,proven",
                     group_table({results.database, results.query, nobody, results.style, 1}));
  }
  for (size_t i = 0; i < results.answers.size(); ++i) {
    csv += csv_rows(std::to_string(i + 1) + (results.answers[i].proven ? ",true" : ",false"),
                    group_table(results[i]));
  }
  return csv;
}

}  // namespace kith::formats
