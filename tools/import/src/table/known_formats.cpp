// The formats that have a syntax of their own.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <set>
#include <vector>

#include "storage/src/base/parse_number.h"
#include "storage/src/layout/model/text.h"
#include "tools/import/src/bytes/bytes.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

/// The number that `text` begins with, or 0.
uint64_t stated_count(std::string_view text) {
  uint64_t value = 0;
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

/// DIMACS tags each line: c for a comment, p for the sizes, n for a node's weight, and then e for
/// an edge, a for an arc or v for a node's place. In a graph, d, v and x tell how it was made.
bool lay_out_dimacs(TableKind kind, const Head& head, Position start, Shape& shape) {
  const std::string_view tag = kind == TableKind::RoadNodes ? "v" : "a";
  size_t rows = 0;
  for (const Line& line : head.lines(start, {' ', false})) {
    const Cells& cells = line.cells;
    if (cells[0] == "p" && cells.size() >= 4 && WordList{"sp aux edge edges col"}.has(cells[1])) {
      if ((cells[1] == "aux") == (tag == "v")) shape.declared_rows = stated_count(cells.back());
      rows = SIZE_MAX;
      break;
    }
    if (line.comment || cells[0] == "c") continue;
    // A later part of a map may lack the sizes.
    if (cells[0] != tag || cells.size() != 4 || kind == TableKind::Friends) return false;
    ++rows;
  }
  if (rows < 2) return false;
  shape.format = Format::Dimacs;
  shape.dialect = {' ', false};
  shape.comment_marks = kind == TableKind::Friends ? "cpndvx" : "cpn";
  shape.begin_rows(head, start);
  std::erase_if(shape.sample.rows,
                [&](const Cells& row) { return row[0].find_first_of(shape.comment_marks) == 0; });
  shape.width = kind == TableKind::Friends ? std::max<size_t>(shape.sample.width(), 3) : 4;
  return true;
}

/// Names have spaces in them only where tabs stand between them.
Cells tntp_names(std::string_view header) {
  const char* between = header.find('\t') != std::string_view::npos ? "\t" : " ";
  Cells names;
  for (header.remove_prefix(header.find('~') + 1); !header.empty();) {
    const std::string_view name = take_word(header, between);
    if (!trim(name).empty() && is_utf8(name)) names.emplace_back(trim(name));
  }
  return names;
}

/// TNTP has lines such as "<NUMBER OF LINKS> 76", then comments that begin with ~, of which the
/// last may name the columns. Each row ends with a semicolon.
bool lay_out_tntp(const Head& head, Position start, Shape& shape) {
  const std::vector<Line> lines = head.lines(start, {' ', false});
  std::map<std::string, uint64_t> counts;
  std::string_view header;
  for (const Line& line : lines) {
    const std::string_view text = trim(line.text);
    if (text.starts_with('~')) {
      header = text;
    } else if (const size_t end = text.find('>'); text.starts_with('<') && end < text.size()) {
      counts.emplace(fold(text.substr(1, end - 1)), stated_count(trim(text.substr(end + 1))));
    } else if (!line.comment) {
      break;
    }
  }
  if (!counts.contains("number of links") && !counts.contains("number of nodes")) return false;
  shape.declared_rows = counts["number of links"];
  shape.first_through_node = counts["first thru node"];
  shape.format = Format::Tntp;
  shape.dialect.decode = [](std::string_view line, Cells& cells) {
    if (line.empty() || line.find_first_of("<~#%") == 0) return std::string();
    cells.clear();
    for (line = line.substr(0, line.find(';')); !(line = trim(line)).empty();)
      cells.emplace_back(take_word(line, " \t"));
    cells.resize(std::max<size_t>(cells.size(), 1));
    return std::string();
  };
  shape.dialect.delimiter = ' ';
  shape.begin_rows(head, start);
  shape.width = std::max<size_t>(shape.sample.width(), 2);
  Cells names = tntp_names(header);
  std::erase(names, ";");
  if (names.size() == shape.width) shape.names = std::move(names);
  return true;
}

/// METIS has a line of counts, and then a line for each user in turn that lists their friends.
struct MetisLines {
  /// Makes the cells `user` and `friends`.
  std::string operator()(std::string_view line, Cells& cells) {
    if (line.starts_with('%') || (line.empty() && user == users)) return "";
    if (++user > users)
      return fmt::format("is past the {} users that METIS's first line counts", users);
    cells = {std::to_string(user), ""};
    for (uint64_t word = 0; !(line = trim(line)).empty(); ++word) {
      const std::string_view text = take_word(line, " \t");
      if (word < user_weights || (has_edge_weights && (word - user_weights) % 2 == 1)) continue;
      const uint64_t other = parse_number<uint64_t>(text).value_or(0);
      if (other == 0 || other > users || other == user)
        return fmt::format("is no list of METIS, which has other users from 1 to {}", users);
      cells[1] += fmt::format("{} ", other);
      ++arcs;
    }
    if (!cells[1].empty()) cells[1].pop_back();
    if (user < users || arcs == 2 * edges) return "";
    return fmt::format("ends METIS's lists at {} arcs, but the first line counts {} edges", arcs,
                       edges);
  }

  uint64_t users = 0;
  uint64_t edges = 0;
  uint64_t user_weights = 0;
  bool has_edge_weights = false;
  uint64_t user = 0;
  uint64_t arcs = 0;
};

/// Only the symmetry of its lists tells METIS from a table of numbers.
bool lay_out_metis(const Head& head, const Line& first, Shape& shape) {
  const Cells& counts = first.cells;
  if (counts.size() < 2 || counts.size() > 4 || !std::ranges::all_of(counts, is_plain_integer))
    return false;
  // Its digits say whether users have sizes, whether they have weights, and whether edges do.
  const uint64_t code = counts.size() > 2 ? stated_count(counts[2]) : 0;
  if (code > 111 || code % 10 > 1 || code / 10 % 10 > 1) return false;
  const uint64_t weights = code / 10 % 10 * (counts.size() > 3 ? stated_count(counts[3]) : 1);
  const MetisLines decoder{stated_count(counts[0]), stated_count(counts[1]), code / 100 + weights,
                           code % 10 == 1};
  Shape metis{.format = Format::Metis, .dialect = {.decode = decoder}};
  metis.begin_rows(head, first.next);
  const uint64_t seen = metis.sample.rows.size();
  std::set<std::pair<uint64_t, uint64_t>> arcs;
  std::set<int64_t> lengths;
  for (uint64_t user = 1; user <= seen; ++user) {
    std::string_view list = metis.sample.rows[user - 1][1];
    lengths.insert(list.empty() ? -1 : std::ranges::count(list, ' '));
    while (!list.empty()) {
      if (const uint64_t other = stated_count(take_word(list)); other <= seen)
        arcs.emplace(user, other);
    }
  }
  const auto has_opposite = [&](const auto& arc) { return arcs.contains({arc.second, arc.first}); };
  lengths.erase(-1);
  // Lists as long as the first line could be the rows of an edge list.
  const bool is_shown = lengths.size() > 2 || arcs.size() > 4 ||
                        (seen == Sample::kRows && !lengths.contains(std::ssize(counts) - 1)) ||
                        (metis.sample.whole && seen == decoder.users && !arcs.empty());
  if (!is_shown || !std::ranges::all_of(arcs, has_opposite)) return false;
  shape = std::move(metis);
  shape.names = {"user", "friends"};
  shape.width = 2;
  shape.declared_rows = decoder.users;
  if (code != 0)
    shape.notes.emplace_back("METIS's weights are no probabilities, and were not read.");
  return true;
}

/// NetworkX's `a b {'weight': 0.8}`.
bool for_each_edge_field(std::string_view line, const FieldSink& sink) {
  const size_t open = line.find('{');
  if (open == 0 || open > line.size()) return false;
  std::string_view ends = line.substr(0, open);
  const std::string_view delimiter = ends.substr(open - 1);
  for (const char* role : {"from", "to"}) {
    if (ends.empty()) return false;
    sink(role, trim(take_word(ends, delimiter)));
  }
  return ends.empty() && delimiter.find_first_of(" \t,;|") == 0 &&
         for_each_field(line.substr(open), sink);
}

/// For lines of named fields. The keys of the first rows become the columns.
bool lay_out_fields(TableKind kind, Format format,
                    bool (*parse)(std::string_view, const FieldSink&), const Head& head,
                    const Line& first, Shape& shape) {
  if (!parse(trim(first.text), [](auto, auto) {})) return false;
  std::map<std::string, size_t, std::less<>> columns;
  const auto gather = [&](std::string_view line, Cells& cells) {
    parse(line, [&](std::string_view key, std::string_view) {
      if (columns.size() < kMaxAttributes && is_utf8(key) &&
          columns.emplace(key, columns.size()).second) {
        shape.names.emplace_back(key);
      }
    });
    cells[0] = line.substr(0, 1);
    return std::string();
  };
  head.sample(first.start, {.decode = gather});
  shape.format = format;
  shape.width = columns.size();
  // Only friends and users have a use for every key. Elsewhere a known object may gain more.
  const bool uses_all = kind == TableKind::Friends || kind == TableKind::Users;
  shape.dialect.decode = [parse, columns, uses_all](std::string_view line, Cells& cells) {
    const auto is_spare = [&](std::string_view key) {
      const std::string_view object = key.substr(0, key.find('.') + 1);
      const auto known = columns.lower_bound(object);
      return !uses_all && !object.empty() && known != columns.end() &&
             known->first.starts_with(object);
    };
    if (line.empty() || line.starts_with("# ")) return std::string();
    cells.resize(std::max<size_t>(columns.size(), 1));
    std::string fault;
    const bool is_whole = parse(line, [&](std::string_view key, std::string_view value) {
      if (const auto column = columns.find(key); column != columns.end()) {
        if (!cells[column->second].empty()) fault = fmt::format("has {} twice", quote(key));
        cells[column->second] = value;
      } else if (!value.empty() && !is_spare(key)) {
        fault = fmt::format("has {}, which the first rows lack. Move it to the top", quote(key));
      }
    });
    return is_whole ? fault : "is cut short, or is not valid in the first line's format";
  };
  shape.begin_rows(head, first.start);
  return true;
}

}  // namespace

bool lay_out_known_format(const InputFile& file, const Head& head, Position start, Shape& shape) {
  const TableKind kind = file.schema.kind;
  const std::vector<Line> lines = head.lines(start, {'\0', false});
  const auto first = std::ranges::find(lines, false, &Line::comment);
  if (first == lines.end()) return false;
  if (lay_out_fields(kind, Format::JsonLines, for_each_json_field, head, *first, shape))
    return true;
  if (kind == TableKind::Roads && lay_out_tntp(head, start, shape)) return true;
  if (file.schema.is_of_map()) return lay_out_dimacs(kind, head, start, shape);
  if (kind != TableKind::Friends || !file.options.columns.empty()) return false;
  const std::vector<Line> words = head.lines(first->start, {' ', false});
  return lay_out_dimacs(kind, head, start, shape) ||
         (!words.empty() && lay_out_metis(head, words[0], shape)) ||
         lay_out_fields(kind, Format::NetworkX, for_each_edge_field, head, *first, shape);
}

}  // namespace kith::input
