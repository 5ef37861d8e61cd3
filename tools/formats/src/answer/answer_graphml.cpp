// The members and their ties as GraphML, for Gephi and NetworkX.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <iterator>
#include <utility>

#include "tools/formats/src/answer/answer_tables.h"
#include "tools/formats/src/answer/whereabouts.h"
#include "tools/formats/src/text/letters.h"

namespace kith::formats {
namespace {

bool xml_can_hold(int32_t code) {
  return code == '\t' || code == '\n' || code == '\r' ||
         (code >= ' ' && code != 0xfffe && code != 0xffff);
}

std::string xml_text(std::string_view text) {
  std::string xml;
  while (!text.empty()) {
    const Letter letter = take_letter(text);
    if (!xml_can_hold(letter.code)) {
      xml += byte_escapes(letter.bytes);
    } else if (letter.is_control() || letter.bytes.find_first_of("<>&\"'") == 0) {
      xml += fmt::format("&#{};", letter.code);
    } else {
      xml += letter.bytes;
    }
  }
  return xml;
}

bool is_xml_name_letter(int32_t code) {
  if (code < 0x80)
    return std::isalnum(code) != 0 || code == '.' || code == '-' || code == '_' || code == ':';
  return (code >= 0xc0 && code < 0x2000 && code != 0xd7 && code != 0xf7 && code != 0x37e) ||
         (code > 0x3000 && code < 0xd800);
}

/// GraphML allows only the letters of XML's names in an id. Any other becomes _x0020_ or the like,
/// as does an underscore that could be taken for the start of that, so that no two ids meet.
std::string graphml_id(const Cell& member) {
  const std::string whole = cell_text(member);
  std::string id;
  for (std::string_view text = whole; !text.empty();) {
    const Letter letter = take_letter(text);
    const bool like_escape = letter.code == '_' && text.starts_with('x') && text.size() >= 5 &&
                             text.find_first_not_of("0123456789ABCDEF", 1) >= 5;
    if (letter.code >= 0 && is_xml_name_letter(letter.code) && !like_escape) {
      id += letter.bytes;
    } else {
      id += fmt::format("_x{:04X}_", static_cast<uint32_t>(letter.code));
    }
  }
  return id;
}

/// Declares the columns from `first` on. A key's id is `owner` and the column's number.
std::string graphml_keys(const Table& table, std::string_view owner, size_t first) {
  constexpr std::array kTypeNames{"string", "long", "double", "boolean"};
  std::string xml;
  for (size_t i = first; i < table.columns.size(); ++i) {
    const auto& [name, type] = table.columns[i];
    xml += fmt::format("  <key id=\"{0}{1}\" for=\"{0}\" attr.name=\"{2}\" attr.type=\"{3}\"/>\n",
                       owner, i, xml_text(name), kTypeNames[static_cast<size_t>(type)]);
  }
  return xml;
}

std::string graphml_data(const std::vector<Cell>& row, std::string_view owner, size_t first) {
  std::string xml;
  for (size_t i = first; i < row.size(); ++i) {
    const std::string text = cell_text(row[i]);
    if (!text.empty()) xml += fmt::format("<data key=\"{}{}\">{}</data>", owner, i, xml_text(text));
  }
  return xml;
}

std::string graphml_of(Table members, const Table& ties, const std::string& query, bool proven) {
  members.columns[0].name.assign("label");  // which Gephi shows
  std::string xml =
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n"
      "  <key id=\"query\" for=\"graph\" attr.name=\"query\" attr.type=\"string\"/>\n"
      "  <key id=\"proven\" for=\"graph\" attr.name=\"proven\" attr.type=\"boolean\"/>\n";
  xml += graphml_keys(members, "node", 0) + graphml_keys(ties, "edge", 2);
  xml += fmt::format(
      "  <graph edgedefault=\"undirected\">\n"
      "    <data key=\"query\">{}</data>\n"
      "    <data key=\"proven\">{}</data>\n",
      xml_text(query), proven);
  for (const std::vector<Cell>& row : members.rows) {
    xml += fmt::format("    <node id=\"{}\">{}</node>\n", graphml_id(row[0]),
                       graphml_data(row, "node", 0));
  }
  for (const std::vector<Cell>& row : ties.rows) {
    xml += fmt::format("    <edge source=\"{}\" target=\"{}\">{}</edge>\n", graphml_id(row[0]),
                       graphml_id(row[1]), graphml_data(row, "edge", 2));
  }
  return xml + "  </graph>\n</graphml>\n";
}

void append_rows(Table& table, Table more) {
  table.columns = std::move(more.columns);
  std::ranges::move(more.rows, std::back_inserter(table.rows));
}

}  // namespace

std::string answer_graphml(const Result& result) {
  return graphml_of(member_table(result, usual_places(result)), tie_table(result.answer),
                    to_json(result.query, &result.database), result.answer.proven);
}

std::string groups_graphml(const GroupResults& results) {
  const Answer nobody;
  Table members = member_table({results.database, results.query, nobody, results.style, 1}, {});
  Table ties = tie_table(nobody);
  for (size_t i = 0; i < results.answers.size(); ++i) {
    append_rows(members, member_table(results[i], usual_places(results[i])));
    append_rows(ties, tie_table(results.answers[i]));
  }
  const bool proven =
      results.groups.stopped_by.empty() && std::ranges::all_of(results.answers, &Answer::proven);
  return graphml_of(std::move(members), ties, to_json(results.query, &results.database), proven);
}

}  // namespace kith::formats
