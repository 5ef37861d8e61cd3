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
void refuse_first_line_of_counts(Table& table) {
  const Shape& shape = table.shape();
  if (!shape.names.empty() || shape.sample.rows.size() < 3 || table.file().options.header ||
      shape.sample.rows[0].size() < 2 || shape.declared_rows > 0 ||
      shape.format == Format::Dimacs) {
    return;
  }
  const Cells& first = shape.sample.rows[0];
  const double users = plain_number(first[0]).value_or(0);
  const double arcs = plain_number(first[1]).value_or(0);
  const auto below = static_cast<double>(table.rows() - 1);
  if ((arcs != below && 2 * arcs != below) || users * (users - 1) < below) return;
  table.file().refuse(
      "line {} could be the counts of users and friendships, or a friendship of {} and {}. Skip it "
      "with `header=TABLE=yes`, or keep it with `header=TABLE=no`",
      shape.data.line, quote(first[0]), quote(first[1]));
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
    if (list && table.good() && shape.types.empty() && !is_number_range(row.from)) {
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
  if (!list) refuse_first_line_of_counts(table);
}

}  // namespace kith::input
