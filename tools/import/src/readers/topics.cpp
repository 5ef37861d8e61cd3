#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/readers/readers.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

constexpr Flaw kNotAProbability{"a probability outside [0, 1]",
                                "Name the columns that are topics with `topics`, and put % after "
                                "one that runs from 0 to 100"};
constexpr Flaw kMissingProbability{"not a number", "A cell that is left empty means 0"};

/// Takes a percent sign off `cell`, and returns what the rest must be divided by.
double take_percent_sign(std::string_view& cell) {
  if (!cell.ends_with('%')) return 1;
  cell = trim(cell.substr(0, cell.size() - 1));
  for (const std::string_view space : {"\u00a0", "\u202f"}) {
    if (cell.ends_with(space)) cell.remove_suffix(space.size());
  }
  return 100;
}

bool is_percentage(std::string_view cell) {
  const double value = any_number(cell).value_or(-1);
  return value >= 0 && value <= 100;
}

/// Spreadsheets also keep fractions of 1 under such names as "jazz (%)".
bool is_headed_percent(const Shape& shape, size_t column) {
  const std::string name = fold(shape.name_of(column));
  const auto ends_name = [&](std::string_view end) { return name.ends_with(end); };
  const auto is_past_1 = [](std::string_view cell) { return any_number(cell).value_or(0) > 1; };
  static constexpr std::array kEndings = {"%", "%)", "%]", "pct", "percent", "percent)"};
  return std::ranges::any_of(kEndings, ends_name) && shape.sample.any(column, is_past_1);
}

/// A few cells that are no probabilities are bad rows. Many mean that the column is something else.
bool holds_probabilities(const Shape& shape, size_t column) {
  auto cells = shape.sample.column(column);
  if (std::erase_if(cells, is_missing_mark) > 0 && cells.empty()) return false;
  const double least_scale = is_headed_percent(shape, column) ? 100 : 1;
  size_t probabilities = 0;
  size_t fractions = 0;
  for (std::string_view cell : cells) {
    const double scale = std::max(take_percent_sign(cell), least_scale);
    const double value = any_number(cell).value_or(-1) / scale;
    probabilities += value >= 0 && value <= 1 ? 1 : 0;
    fractions += value > 0 && value < 1 ? 1 : 0;
  }
  if (fractions > 0) return probabilities * 4 >= cells.size();
  return !is_bookkeeping(shape.name_of(column)) && probabilities * 2 >= cells.size() &&
         !(cells.size() > 2 && shape.sample.counts_rows(column));
}

bool is_empty_in_sample(const Shape& shape, size_t column) {
  return !shape.sample.rows.empty() && shape.sample.column(column).empty();
}

/// With a row for each arc and topic, the topics would merge into one.
void refuse_topics_in_rows(const Table& friends, const std::vector<NamedColumn>& topics) {
  const Shape& shape = friends.shape();
  if (topics.size() != 1) return;
  for (const size_t column : spare_columns(shape)) {
    if (column == topics[0].column || is_empty_in_sample(shape, column)) continue;
    if (!WordList{"topic topicid topicname"}.has(name_key(shape.name_of(column)))) continue;
    friends.file().refuse(
        "the column {} seems to name each row's topic, but each topic needs a column of its own. "
        "Pivot the table, or merge all topics into one with `topics={}`",
        quote(shape.name_of(column)), topics[0].column + 1);
  }
}

/// This and chosen_topics() leave the names empty.
std::vector<NamedColumn> guess_topics(const Table& friends) {
  const Shape& shape = friends.shape();
  std::vector<NamedColumn> topics;
  // Beside a list of friends, numbers describe the user and no arc.
  if (shape.has(Role::FriendList)) return topics;
  for (const size_t column : spare_columns(shape)) {
    // A column without any value would lower every mean over the topics. But a header without rows
    // does declare its topics.
    if (!is_empty_in_sample(shape, column) && holds_probabilities(shape, column))
      topics.push_back({"", column, is_headed_percent(shape, column)});
  }
  refuse_topics_in_rows(friends, topics);
  return topics;
}

std::vector<NamedColumn> chosen_topics(const Table& friends,
                                       const std::vector<std::string>& chosen) {
  const Shape& shape = friends.shape();
  std::vector<NamedColumn> topics;
  for (std::string_view topic : chosen) {
    const bool percent =
        !find_column(shape.names, shape.width, topic) && take_percent_sign(topic) > 1;
    const auto column = find_column(shape.names, shape.width, topic);
    if (!column)
      friends.file().refuse("`topics` names {}, but there is no such column", quote(topic));
    topics.push_back({"", *column, percent || is_headed_percent(shape, *column)});
  }
  return topics;
}

/// Whether nearly all of the column's cells are also among the friends.
bool holds_users(const Shape& shape, size_t column) {
  const auto friends = shape.sample.column(shape.columns.at(Role::To));
  const auto owners = shape.sample.column(shape.columns.at(Role::From));
  std::set<std::string_view> users(friends.begin(), friends.end());
  users.insert(owners.begin(), owners.end());
  const auto cells = shape.sample.column(column);
  const auto known = std::ranges::count_if(cells, [&](auto cell) { return users.contains(cell); });
  return cells.size() > 2 && known * 4 >= std::ssize(cells) * 3 && !shape.sample.has_repeats(0);
}

/// Stops at a column that would be ignored but may change answers. Naming the topics settles each
/// case.
void check_unused(Table& table, size_t column, bool has_topics) {
  const Shape& shape = table.shape();
  const std::string name = shape.name_of(column);
  const auto has_fraction_inside = [](std::string_view cell) {
    return (cell[0] == '{' || cell[0] == '[') && cell.find("0.") != std::string_view::npos;
  };
  if (shape.type_of(column) == CellType::Other ||
      shape.sample.mostly(column, has_fraction_inside)) {
    table.file().refuse(
        "{} holds lists, dictionaries or values of an unknown type. A weight needs a column of "
        "plain numbers, and a row for each arc. To ignore this one, name the topics with `topics`, "
        "or give `topics=none`",
        quote(name));
  }
  if (!shape.has(Role::To) || shape.format == Format::Dimacs) return;
  if (!is_bookkeeping(name) && is_empty_in_sample(shape, column)) table.expect_no_topic(column);
  if (shape.names.empty() && holds_users(shape, column)) {
    table.file().refuse(
        "{} seems to hold users. If each row is a user and a list of friends, use "
        "`column=friends.friends=2`. If the first column numbers the rows, use "
        "`column=friends.from=2` and `column=friends.to=3`. To ignore the column, give "
        "`topics=none`",
        quote(name));
  }
  if (!shape.sample.mostly(column, is_number)) return;
  if (shape.sample.mostly(column, is_percentage) && !is_bookkeeping(name) &&
      !shape.sample.counts_rows(column)) {
    const std::string doubt = fmt::format(
        "{} is no topic, as its numbers go past 1. If they are percentages, name it with the other "
        "topics as in `topics={}%`",
        quote(name), column + 1);
    // With no topic at all a limit on influence is refused, so no answer can be wrong.
    if (has_topics) table.file().refuse("{}, and if not, name only the others", doubt);
    table.warn("{}.", doubt);
  } else {
    table.note("The numbers in {} were not taken for probabilities; `topics` names the topics.",
               quote(name));
  }
}

}  // namespace

std::vector<NamedColumn> find_topics(const Table& friends) {
  const Inputs& inputs = friends.inputs();
  const Cells& names = friends.shape().names;
  auto topics = inputs.topics ? chosen_topics(friends, *inputs.topics) : guess_topics(friends);
  for (size_t i = 0; i < topics.size(); ++i) {
    const bool named = !names.empty() && !names[topics[i].column].empty();
    topics[i].name = named ? names[topics[i].column] : fmt::format("t{}", i + 1);
  }
  check_named_columns(friends, topics, kMaxTopics, "topics");
  return topics;
}

std::vector<NamedColumn> claim_topics(Table& table, const std::vector<NamedColumn>& topics) {
  const Inputs& inputs = table.inputs();
  const Shape& shape = table.shape();
  std::vector<NamedColumn> own = find_topics(table);
  if (!inputs.topics && shape.sample.rows.empty()) own.clear();
  const auto found = align_columns(table, own, names_of(topics));
  std::vector<NamedColumn> claimed;
  std::vector<size_t> unused = inputs.topics ? std::vector<size_t>() : spare_columns(shape);
  for (size_t i = 0; i < topics.size(); ++i) {
    // A later part's own rows may be too few to show that a column is a topic.
    const auto column = found[i] ? found[i] : find_column(shape.names, 0, topics[i].name);
    if (!column) {
      table.file().refuse(
          "this part lacks the topic {}. Add an empty column, or choose with `topics`",
          quote(topics[i].name));
    }
    if (!inputs.topics && inputs.friends.paths.size() + inputs.friends.frames.size() == 1 &&
        is_empty_in_sample(shape, *column)) {
      table.file().refuse(
          "the column {} is empty here, and as a topic would lower all influence that weighs it. "
          "Name the topics with `topics`",
          quote(topics[i].name));
    }
    table.use(*column, topics[i].percent ? "topic in percent" : "topic");
    table.expect_numbers(*column, NumberReader::Size::Small);
    claimed.push_back({topics[i].name, *column, topics[i].percent});
    std::erase(unused, *column);
  }
  for (const size_t column : unused) check_unused(table, column, !topics.empty());
  return claimed;
}

double read_probability(Table& table, const NamedColumn& topic) {
  double scale = topic.percent ? 100 : 1;
  std::optional<double> number = table.typed(topic.column).number();
  if (!number) {
    std::string_view cell = table.text(topic.column);
    if (cell.empty()) return 0;
    if (is_missing_mark(cell)) table.reject(kMissingProbability, cell);
    scale = std::max(take_percent_sign(cell), scale);
    number = table.number(cell, NumberReader::Size::Small);
  }
  const double value = *number / scale;
  if (value < 0 || value > 1) table.reject(kNotAProbability, topic.column);
  return value + 0.0;  // never -0
}

}  // namespace kith::input
