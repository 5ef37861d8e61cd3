// The members and their ties as GraphML, for Gephi and NetworkX.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "tools/formats/src/answer/answer_formats.h"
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
/// as does an underscore that could be taken for the start of that, so that ids stay distinct.
std::string graphml_id(std::string_view text) {
  std::string id;
  while (!text.empty()) {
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
template <typename Row>
std::string graphml_keys(const std::vector<Column<Row>>& columns, std::string_view owner,
                         size_t first) {
  constexpr std::array kTypeNames{"string", "long", "double", "boolean"};
  std::string xml;
  for (size_t i = first; i < columns.size(); ++i) {
    const std::string& name = columns[i].name;
    const CellType type = columns[i].type;
    xml += fmt::format("  <key id=\"{0}{1}\" for=\"{0}\" attr.name=\"{2}\" attr.type=\"{3}\"/>\n",
                       owner, i, xml_text(name), kTypeNames[static_cast<size_t>(type)]);
  }
  return xml;
}

template <typename Row>
std::string graphml_data(const std::vector<Column<Row>>& columns, std::string_view owner,
                         size_t first, const Result& result, const Row& row) {
  std::string xml;
  for (size_t i = first; i < columns.size(); ++i) {
    const std::string text = columns[i].cell(result, row);
    if (!text.empty()) xml += fmt::format("<data key=\"{}{}\">{}</data>", owner, i, xml_text(text));
  }
  return xml;
}

}  // namespace

std::string as_graphml(const Results& results) {
  std::vector<Column<MemberFit>> members = member_columns(results);
  members[0].name.assign("label");  // Gephi shows the attribute of this name.
  const std::vector<Column<Details::Tie>> ties = tie_columns();
  const bool proven = std::ranges::all_of(results.answers, &Answer::proven) &&
                      (results.groups == nullptr || results.groups->stopped_by.empty());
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
      xml_text(to_json(results.query, &results.database)), proven);
  std::string edges;
  for (const Result& result : results.each()) {
    for (const MemberFit& fit : member_fits(result)) {
      xml += fmt::format("    <node id=\"{}\">{}</node>\n", graphml_id(fit.id),
                         graphml_data(members, "node", 0, result, fit));
    }
    const std::vector<std::string>& ids = result.answer.members;
    for (const Details::Tie& tie : ties_of(result.answer)) {
      edges +=
          fmt::format("    <edge source=\"{}\" target=\"{}\">{}</edge>\n", graphml_id(ids[tie.a]),
                      graphml_id(ids[tie.b]), graphml_data(ties, "edge", 2, result, tie));
    }
  }
  return xml + edges + "  </graph>\n</graphml>\n";
}

}  // namespace kith::formats
