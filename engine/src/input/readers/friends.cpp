#include <fmt/core.h>

#include <algorithm>

#include "engine/src/input/readers/topics.h"
#include "layout/src/model/text.h"

namespace kith::input {
namespace {

/// A list of friends in one cell would pass for a single id.
void refuse_lists_of_friends(const Table& table, size_t from, size_t to) {
  const auto has_several = [](std::string_view cell) {
    return is_list(cell) || (cell.find(',') != std::string_view::npos && !is_number(cell));
  };
  const Layout& layout = table.layout();
  const std::string key = name_key(layout.name_of(to));
  if (!key.ends_with('s') && !key.ends_with("list")) return;
  if (table.subject().options.columns.contains("to")) return;
  const auto cells = layout.sample.column(to);
  const auto list = std::ranges::find_if(cells, has_several);
  if (list == cells.end() || std::ranges::any_of(layout.sample.column(from), has_several)) return;
  table.subject().refuse(
      fmt::format("{} looks like a list of friends, but each needs a row of its own. If it is one "
                  "id, say so with --column TABLE.to={}",
                  quote(*list), to + 1));
}

}  // namespace

void read_arcs(Table& table, const Inputs& inputs, const std::vector<NamedColumn>& topics,
               const Sink<ArcRow>& sink) {
  const size_t from = table.layout().columns.at(Role::From);
  const size_t to = table.layout().columns.at(Role::To);
  refuse_lists_of_friends(table, from, to);
  const std::vector<NamedColumn> columns = claim_topics(table, inputs, topics);
  std::vector<double> influence(topics.size());
  while (table.next()) {
    const ArcRow row{table.id(from), table.id(to), influence};
    for (size_t i = 0; i < columns.size(); ++i) influence[i] = read_probability(table, columns[i]);
    if (table.good()) sink(row);
  }
}

}  // namespace kith::input
