// Actions, and the table of items that describes what they were on.

#include <string>

#include "storage/src/layout/model/text.h"
#include "storage/src/layout/visits/timed_visit.h"
#include "tools/import/src/readers/readers.h"

namespace kith::input {
namespace {

constexpr Flaw kNoItem{"an empty item"};
constexpr Flaw kStepOutOfRange{"a time that is too far from 0"};
constexpr Flaw kOtherDescription{
    "an item that an earlier row describes otherwise",
    "Give each item one row, and write several categories as Pizza;Bar"};

std::string_view read_item(Table& table, size_t column) {
  const std::string_view id = read_label_as_id(table, column);
  if (id.empty()) table.reject(kNoItem, column);
  return id;
}

/// A number on no calendar, such as a cascade's step, counts as that many seconds since 1970.
void take_step(Table& table, int64_t step, CheckinRow& row) {
  const Shape& shape = table.shape();
  const size_t column = shape.columns.at(shape.has(Role::Time) ? Role::Time : Role::Date);
  if (any_number(table.bytes(column)) != static_cast<double>(step)) {
    table.row().refuse(
        "the time {} would be rounded, which could change who came first. Write dates or whole "
        "numbers, or name the unit with `time_format`",
        quote(table.bytes(column)));
  }
  if (!is_in_calendar(step)) table.reject(kStepOutOfRange, column);
  row.time = step;
}

/// One category may hold a comma, so a cell is a list only where its name or its notation says so.
bool lists_categories(const Table& table, size_t column) {
  const Shape& shape = table.shape();
  if (shape.type_of(column) == CellType::List) return true;
  if (table.is_verbatim()) return false;
  const auto shows_list = [](std::string_view cell) {
    return is_written_list(cell) || cell.find('|') != std::string_view::npos;
  };
  return name_key(shape.name_of(column)).ends_with('s') ||
         (!table.is_mapped(Role::Category) && shape.sample.any(column, shows_list));
}

}  // namespace

void read_action_rows(Table& table, RowSink& sink) {
  const size_t user_column = table.shape().columns.at(Role::User);
  const size_t item_column = table.shape().columns.at(Role::Item);
  TimeRules rules{sink.times.zone, sink.times.clock};
  VisitTimes times(table, rules);
  while (table.next()) {
    const std::string_view user = table.id(user_column);
    const std::string_view item = read_item(table, item_column);
    // Only the order of actions counts, so a Unix time may stand among times with offsets.
    rules.has_offsets = rules.has_unix_times = false;
    CheckinRow row;
    times.read(row);
    if (row.order) take_step(table, *row.order, row);
    if (!table.good()) continue;
    ActionEntry action{item};
    action.when.set_time(row.time, row.local_time);
    sink.add_action(user, action);
  }
}

void read_item_rows(Table& table, RowSink& sink) {
  const Shape& shape = table.shape();
  const size_t item_column = shape.columns.at(Role::Item);
  const auto text_column = shape.column(Role::Text);
  const auto category_column = shape.column(Role::Category);
  if (!text_column && !category_column) {
    table.file().refuse(
        "no column is known to hold the items' text or category. Name one with "
        "`column=TABLE.text=NAME` or `column=TABLE.category=NAME`");
  }
  std::optional<ListColumn> list;
  if (category_column && lists_categories(table, *category_column)) {
    list.emplace(table, item_column, *category_column, "category", false);
  }
  std::string joined;
  while (table.next()) {
    const std::string_view item = read_item(table, item_column);
    Description description;
    if (text_column && (table.is_verbatim() || !table.lacks(*text_column))) {
      description.text = trim(table.text(*text_column, kMaxTextBytes));
    }
    if (list) list->read();
    if (list && table.good()) {
      joined.clear();
      list->for_each(
          [&](std::string_view one) { joined.append(joined.empty() ? "" : ";").append(one); });
      description.category = table.within(kMaxNameBytes, joined);
    } else if (!list) {
      description.category = table.label(category_column);
    }
    if (!table.good()) continue;
    if (sink.described_items.agrees(item, description)) {
      sink.add_item(item, description);
    } else {
      table.reject(kOtherDescription, item);
    }
  }
}

}  // namespace kith::input
