
#include "storage/src/layout/model/text.h"
#include "tools/import/src/readers/readers.h"
#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

constexpr Flaw kRangeOfFriends{"a range in place of a list of friends",
                               "In R, write each list with paste(x, collapse = \";\")"};

/// Gephi's column Type says of each edge whether its weight holds both ways.
std::optional<size_t> claim_directions(Table& table) {
  const auto column = find_column(table.shape().names, 0, "Type");
  const auto is_direction = [](std::string_view cell) {
    return cell == "Directed" || cell == "Undirected";
  };
  if (!column || !table.shape().sample.mostly(*column, is_direction)) return std::nullopt;
  return table.use_if_there(column, "direction");
}

/// Many graph files begin with the numbers of nodes and edges, which look like any other edge. Only
/// the number of rows below tells, and that may be chance.
void warn_of_first_line(Table& table) {
  const Shape& shape = table.shape();
  if (!shape.names.empty() || shape.sample.rows.size() < 3 || table.file().options.header ||
      shape.sample.rows[0].size() < 2 || shape.declared_rows > 0) {
    return;
  }
  const Cells& first = shape.sample.rows[0];
  const double users = plain_number(first[0]).value_or(0);
  const double arcs = plain_number(first[1]).value_or(0);
  const auto below = static_cast<double>(table.rows() - 1);
  const bool counts = (arcs == below || 2 * arcs == below) && users * (users - 1) >= below;
  const Sample rest{{shape.sample.rows.begin() + 1, shape.sample.rows.end()}};
  // pandas heads columns without names so, and writes commas. SNAP's files begin with that arc.
  const bool numbered =
      first[0] == "0" && first[1] == "1" &&
      (shape.dialect.delimiter == ',' || (!rest.contains("0") && !rest.contains("1")));
  if (!counts && !numbered) return;
  table.warn(
      "Line {} was read as a friendship of {} and {}, but could be {}. To skip it, use "
      "`header=friends=yes`.",
      shape.data.line, quote(first[0]), quote(first[1]),
      counts ? "the counts of users and friendships" : "the columns' numbers");
}

}  // namespace

void read_arcs(Table& table, const std::vector<NamedColumn>& topics, RowSink& sink) {
  const Shape& shape = table.shape();
  const size_t from = shape.columns.at(Role::From);
  const size_t to = shape.columns.at(shape.has(Role::To) ? Role::To : Role::FriendList);
  std::optional<ListColumn> list;
  if (!shape.has(Role::To)) list.emplace(table, from, to, "friends", spaces_divide_friends(shape));
  const std::vector<NamedColumn> columns = claim_topics(table, topics);
  const bool labelled = list && shape.sample.mostly(from, ends_with_colon);

  const auto kind = columns.empty() ? std::nullopt : claim_directions(table);
  std::vector<double> influence(topics.size());
  while (table.next()) {
    ArcRow row{table.id(from), list ? "" : table.id(to), influence};
    if (labelled && ends_with_colon(row.from)) row.from.remove_suffix(1);
    if (list) list->read();
    if (list && table.good() && !is_number_range(row.from)) {
      list->for_each([&](std::string_view item) {
        if (is_number_range(item)) table.reject(kRangeOfFriends, item);
      });
    }
    for (size_t i = 0; i < columns.size(); ++i) influence[i] = read_probability(table, columns[i]);
    if (!table.good()) continue;
    if (!list) {
      sink.add_arc(row);
      if (kind && table.bytes(*kind) == "Undirected") sink.add_arc({row.to, row.from, influence});
      continue;
    }
    list->for_each([&](std::string_view item) {
      row.to = table.spelled_as_id(to, item);
      sink.add_arc(row);
    });
  }
  if (!list) warn_of_first_line(table);
}

}  // namespace kith::input
