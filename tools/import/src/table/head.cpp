#include <algorithm>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/bytes/bytes.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

Cells cells_of(const Record& record) {
  Cells cells;
  for (const std::string_view cell : record.cells) {
    cells.emplace_back(record.ascii || is_utf8(cell) ? cell : "\ufffd");
  }
  return cells;
}

bool is_blank_record(const Record& record) {
  return std::ranges::all_of(record.cells, &std::string_view::empty);
}

constexpr std::string_view kDelimiters = "\t;,| ";

struct DelimiterTally {
  char delimiter = 0;
  size_t lines = 0;
  /// Lines in which it comes before any other, and those in which it then follows a number.
  size_t leads = 0;
  size_t leads_after_number = 0;
};

/// Counts the delimiters that `line` has outside quotes. Spaces that pad another do not count.
void tally_delimiters(std::string_view line, std::vector<DelimiterTally>& tallies) {
  const auto is_delimiter = [](char c) { return kDelimiters.find(c) != std::string_view::npos; };
  std::string seen;
  bool quoted = false;
  for (size_t i = line.find_first_not_of(' '); i < line.size(); ++i) {
    if (line[i] == '"') quoted = !quoted;
    if (quoted || !is_delimiter(line[i]) || seen.find(line[i]) != std::string::npos) continue;
    if (line[i] == ' ') {
      if (is_delimiter(line[i - 1])) continue;
      const size_t next = line.find_first_not_of(' ', i);
      if (next == std::string_view::npos || is_delimiter(line[next])) continue;
    }
    DelimiterTally& tally = tallies[kDelimiters.find(line[i])];
    ++tally.lines;
    if (seen.empty()) ++tally.leads;
    if (seen.empty() && is_number(trim(line.substr(0, i)))) ++tally.leads_after_number;
    seen += line[i];
  }
}

}  // namespace

std::vector<Line> Head::lines(Position from, const Dialect& dialect) const {
  Splitter splitter(dialect);
  Splitter verbatim({dialect.delimiter, false});
  std::vector<Line> lines;
  for (size_t plain = 0; plain < kMostLines && from.offset < bytes.size();) {
    const std::string_view rest = bytes.substr(from.offset);
    const std::string_view line = first_line_of(rest);
    if (!whole && line.size() == rest.size()) break;
    const std::string_view trimmed = trim(line);
    const bool comment = trimmed.starts_with('#') || trimmed.starts_with('%');
    const std::string_view own =
        comment ? trimmed.substr(std::min(trimmed.find_first_not_of("#%"), trimmed.size())) : line;

    // A title or a comment may leave a quote open, and then ends with its line.
    const bool split =
        splitter.split(comment ? own : rest, comment || whole) == Splitter::Result::Row;
    if (!split && verbatim.split(own, true) != Splitter::Result::Row) break;
    const Record& record = split ? splitter.record() : verbatim.record();
    const Position next{from.offset + (comment ? line.size() : record.bytes),
                        from.line + record.lines};
    if (!is_blank_record(record)) {
      const auto text = comment ? trimmed.substr(0, trimmed.find_first_of("\r\n")) : record.text;
      lines.push_back({from, next, comment, text, cells_of(record)});
      plain += comment ? 0 : 1;
    }
    from = next;
  }
  return lines;
}

Sample Head::sample(Position from, const Dialect& dialect) const {
  Splitter splitter(dialect);
  Sample sample;
  std::string_view rest = bytes.substr(from.offset);
  while (sample.rows.size() < Sample::kRows && !rest.empty() &&
         splitter.split(rest, whole) == Splitter::Result::Row) {
    if (!is_blank_record(splitter.record())) sample.rows.push_back(cells_of(splitter.record()));
    rest.remove_prefix(splitter.record().bytes);
  }
  sample.whole = whole && rest.empty();
  return sample;
}

Sample sample_of(std::span<const Line> lines) {
  Sample sample;
  for (const Line& line : lines) {
    if (!line.comment) sample.rows.push_back(line.cells);
  }
  return sample;
}

// A row begins with an id, so the delimiter is the mark that comes first in most rows. Only spaces
// and bars are common inside ids.
char guess_delimiter(const InputFile& file, std::span<const Line> lines) {
  std::vector<DelimiterTally> tallies;
  for (const char delimiter : kDelimiters) tallies.push_back({delimiter});
  for (const Line& line : lines) {
    if (!line.comment) tally_delimiters(line.text, tallies);
  }
  const size_t most = std::ranges::max(tallies, {}, &DelimiterTally::lines).lines;
  if (most == 0) return ',';
  const DelimiterTally tabs = tallies.front();
  const DelimiterTally spaces = tallies.back();
  if (tabs.leads > 0 && spaces.leads_after_number > 0) return ' ';

  std::erase_if(tallies, [&](const DelimiterTally& tally) { return tally.lines * 2 <= most; });
  const DelimiterTally first = std::ranges::max(tallies, {}, &DelimiterTally::leads);
  const bool could_be_in_ids = first.delimiter == ' ' || first.delimiter == '|';
  if (!could_be_in_ids || first.leads_after_number * 2 > first.leads) return first.delimiter;

  const DelimiterTally commonest = std::ranges::max(tallies, {}, &DelimiterTally::lines);
  if (commonest.delimiter == first.delimiter || commonest.delimiter == '\t' ||
      commonest.lines > first.lines) {
    return commonest.delimiter;
  }
  file.refuse(
      "the cells could be divided by '{}' or by '{}'; say which with `delimiter=TABLE=CHARACTER`",
      first.delimiter, commonest.delimiter);
}

}  // namespace kith::input
