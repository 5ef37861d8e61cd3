// The formats that are not read. Each is refused by name, so that none passes for an edge list.
#include <algorithm>
#include <array>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

/// By how a file begins, without comments, blanks and letter case.
constexpr auto kFormatMarks = std::to_array<std::pair<WordList, std::string_view>>({
    {{"{\" [{ [["},
     "JSON whose first line is no whole and valid object, as JSON Lines need. For a list, "
     "jq -c '.[]' writes those"},
    {{"<osm"}, "OpenStreetMap, which only `roads` takes"},
    {{"<?xml"}, "XML"},
    {{"<!doctype <html"}, "a web page"},
    {{"versionhttps://git-lfs"}, "a Git LFS pointer"},
    {{"graph[ creator\""}, "GML"},
    {{"nodedef>"}, "GDF"},
    {{"graph{ digraph strictgraph strictdigraph"}, "Graphviz's DOT"},
    {{"<graphml"}, "GraphML"},
    {{"<gexf"}, "GEXF"},
    {{"*network *vertices"}, "a Pajek network"},
    {{"dln= dl,n="}, "UCINET's DL"},
    {{"leda.graph"}, "LEDA's format"},
    {{"(tlp"}, "Tulip's format"},
    {{">>graph6<< >>sparse6<<"}, "graph6"},
});

std::string_view name_by_start(std::span<const Line> lines) {
  std::string start;
  for (const Line& line : lines) {
    if (!line.comment && start.size() < 64) start += line.text.substr(0, 64);
  }
  std::erase_if(start, [](unsigned char c) { return c <= ' ' || c >= 0x80; });
  start = fold(start);
  for (auto [marks, name] : kFormatMarks) {
    while (!marks.words.empty()) {
      if (start.starts_with(take_word(marks.words))) return name;
    }
  }
  return "";
}

/// These begin as an edge list does.
std::string_view name_by_lines(const Sample& lines, size_t first_row) {
  const auto& rows = lines.rows;
  if (first_row + 1 >= rows.size() || rows[first_row][0].find_first_of(",;|") != std::string::npos)
    return "";
  if (fold(rows[first_row][0]) == "graph" && rows[first_row].back().ends_with('{'))
    return "Graphviz's DOT";
  const auto is_vertex_line = [](const Cells& row) { return row.size() == 2 && row[0] == "#"; };
  const auto below = std::span(rows).subspan(first_row + 1);
  if (std::ranges::find(below, Cells{"#"}) != below.end()) return "TGF, the trivial graph format";
  if (first_row > 0 && is_vertex_line(rows[first_row - 1]) &&
      std::ranges::count_if(below, is_vertex_line) > 1) {
    return "LGL";
  }
  const auto has_data = [](const Cells& row) { return row.size() > 1 && row[1].starts_with('{'); };
  if (rows[first_row].size() == 2 && is_plain_integer(rows[first_row][1]) &&
      std::ranges::any_of(below, has_data)) {
    return "a multiline adjacency list of NetworkX";
  }
  return "";
}

}  // namespace

void refuse_other_formats(const InputFile& file, const Head& head, Position start) {
  const Dialect words{' ', false};
  const std::vector<Line> lines = head.lines(start, words);
  std::string_view name = name_by_start(lines);
  if (name.empty() && lines.size() > 1 && for_each_json_field(lines[1].text, [](auto, auto) {}))
    name = "JSON Lines below a line that is no JSON";
  const bool of_friends = file.schema.kind == TableKind::Friends;
  if (name.empty() && of_friends && file.options.columns.empty()) {
    const auto first = std::ranges::find(lines, false, &Line::comment);
    if (first == lines.end() || count_named_roles(file, first->cells) > 0) return;
    const Sample sample = head.sample(start, words);
    const auto first_row = std::ranges::find(sample.rows, first->cells) - sample.rows.begin();
    name = name_by_lines(sample, static_cast<size_t>(first_row));
  }
  if (name.empty()) return;
  file.refuse("this is not a table but {}{}", name,
              of_friends && !name.starts_with("JSON")
                  ? ". Write a row for each arc, as NetworkX's write_edgelist does"
                  : "");
}

}  // namespace kith::input
