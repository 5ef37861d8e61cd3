#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "engine/src/input/columns.h"
#include "engine/src/input/named_columns.h"
#include "query/src/text.h"

namespace kith::input {
namespace {

constexpr Flaw kNotAProbability{"a probability outside [0, 1]",
                                "If the column is no topic, name those that are with --topics"};

/// Takes a percent sign off `cell`, and returns what the rest must be divided by.
double take_percent_sign(std::string_view& cell) {
  if (!cell.ends_with('%')) return 1;
  cell = trim(cell.substr(0, cell.size() - 1));
  for (const std::string_view space : {"\u00a0", "\u202f"}) {
    if (cell.ends_with(space)) cell.remove_suffix(space.size());
  }
  return 100;
}

/// Names of columns that are something else, unless they hold fractions of 1.
bool is_bookkeeping(std::string_view name) {
  static constexpr std::array<std::string_view, 21> kNames = {
      "id",        "edgeid", "rowid",   "index", "key",      "type",    "label",
      "time",      "date",   "since",   "year",  "note",     "notes",   "timestamp",
      "createdat", "remark", "remarks", "truss", "distance", "comment", "comments"};
  return std::ranges::find(kNames, name_key(name)) != kNames.end();
}

/// A few cells that are no probabilities are bad rows. Many mean that the column is something else.
bool holds_probabilities(const Layout& layout, size_t column) {
  const auto cells = layout.sample.column(column);
  size_t probabilities = 0;
  size_t fractions = 0;
  for (std::string_view cell : cells) {
    const double scale = take_percent_sign(cell);
    const double value = any_number(cell).value_or(-1) / scale;
    probabilities += value >= 0 && value <= 1 ? 1 : 0;
    fractions += value > 0 && value < 1 ? 1 : 0;
  }
  if (fractions > 0) return probabilities * 4 >= cells.size();
  return !is_bookkeeping(layout.name_of(column)) && probabilities * 2 >= cells.size() &&
         !(cells.size() > 2 && layout.sample.counts_rows(column));
}

std::vector<size_t> topic_columns(const Table& friends, const Inputs& inputs) {
  const Layout& layout = friends.layout();
  std::vector<size_t> columns;
  if (!inputs.topics) {
    columns = spare_columns(layout);
    std::erase_if(columns, [&](size_t column) { return !holds_probabilities(layout, column); });
    return columns;
  }
  for (const std::string& topic : *inputs.topics) {
    const auto column = find_column(layout.names, layout.width, topic);
    if (!column)
      friends.subject().refuse(
          fmt::format("--topics names {}, but there is no such column", quote(topic)));
    columns.push_back(*column);
  }
  return columns;
}

/// By topic. A later part's own rows may be too few to show that a column is a topic.
std::vector<size_t> claim_topics(Table& table, const Inputs& inputs,
                                 const std::vector<std::string>& topics) {
  const Layout& layout = table.layout();
  const auto found = align_columns(table, find_topics(table, inputs), topics);
  std::vector<size_t> columns;
  for (size_t topic = 0; topic < topics.size(); ++topic) {
    const auto column = found[topic] ? found[topic] : find_column(layout.names, 0, topics[topic]);
    if (!column) {
      table.subject().refuse(
          fmt::format("this part lacks the topic {}. Add an empty column, or choose with --topics",
                      quote(topics[topic])));
    }
    table.use(*column, "topic");
    table.expect_numbers(*column, NumberReader::Size::Small);
    columns.push_back(*column);
  }
  for (const size_t column : inputs.topics ? std::vector<size_t>() : spare_columns(layout)) {
    if (std::ranges::count(columns, column) == 0 && layout.sample.mostly(column, is_number)) {
      table.note(fmt::format(
          "The numbers in {} were not taken for probabilities; --topics names the topics.",
          quote(layout.name_of(column))));
    }
  }
  return columns;
}

double read_probability(Table& table, size_t column) {
  const std::string_view whole = table.text(column);
  if (whole.empty()) return 0;
  std::string_view cell = whole;
  const double scale = take_percent_sign(cell);
  const double value = table.number(cell, NumberReader::Size::Small) / scale;
  if (value < 0 || value > 1) table.reject(kNotAProbability, whole);
  return value + 0.0;  // never -0
}

}  // namespace

std::vector<NamedColumn> find_topics(const Table& friends, const Inputs& inputs) {
  const Layout& layout = friends.layout();
  std::vector<NamedColumn> topics;
  for (const size_t column : topic_columns(friends, inputs)) {
    const bool named = !layout.names.empty() && !layout.names[column].empty();
    topics.push_back(
        {named ? layout.names[column] : fmt::format("t{}", topics.size() + 1), column});
  }
  check_named_columns(friends, topics, kMaxTopics, "topics");
  return topics;
}

void read_arcs(Table& table, const Inputs& inputs, const std::vector<std::string>& topics,
               const Sink<ArcRow>& sink) {
  const size_t from = table.layout().columns.at(Role::From);
  const size_t to = table.layout().columns.at(Role::To);
  const std::vector<size_t> columns = claim_topics(table, inputs, topics);
  std::vector<double> influence(topics.size());
  while (table.next()) {
    const ArcRow row{table.id(from), table.id(to), influence};
    for (size_t i = 0; i < columns.size(); ++i) influence[i] = read_probability(table, columns[i]);
    if (table.good()) sink(row);
  }
}

}  // namespace kith::input
