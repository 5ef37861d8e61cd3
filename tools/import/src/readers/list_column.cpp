#include "kith/messages.h"
#include "tools/import/src/readers/readers.h"

namespace kith::input {
namespace {

constexpr Flaw kBrokenList{"a list that is cut short, or holds more than plain items",
                           "Write a list as a;b or as ['a', 'b'], or give each item a row"};

}  // namespace

ListColumn::ListColumn(Table& table, size_t owner, size_t column, std::string_view role,
                       bool spaces_divide)
    : table_(table),
      column_(column),
      open_ended_(column > owner &&
                  (table.shape().format == Format::Bare || column + 1 == table.shape().width)),
      spaces_divide_(spaces_divide) {
  table.use(column, role);
  table.set_type(column, "list");
  if (open_ended_) table.use_all_from(column);
}

void ListColumn::read() {
  cells_.clear();
  if (table_.typed(column_).kind() == CellType::List) return;
  for (size_t column = column_; column < (open_ended_ ? table_.cells() : column_ + 1); ++column) {
    const std::string_view cell = table_.list(column);
    if (!has_no_value(cell)) cells_.push_back(cell);
  }
  if (cells_.size() > 1 && cells_.back().find_last_of("]})") == cells_.back().size() - 1) {
    joined_ = cells_[0];
    for (size_t i = 1; i < cells_.size(); ++i)
      joined_.append(1, table_.shape().dialect.delimiter).append(cells_[i]);
    if (is_written_list(joined_)) cells_ = {joined_};
  }
  for (const std::string_view cell : cells_) {
    if (!for_each_item(cell, spaces_divide_, [](std::string_view) {}))
      table_.reject(kBrokenList, cell);
  }
}

void ListColumn::for_each(const ItemSink& sink) const {
  if (const FrameCell list = table_.typed(column_); list.kind() == CellType::List) {
    list.for_each_item([&, storage = std::string()](const FrameCell& cell) mutable {
      table_.refuse_lost_digits(cell);
      const std::string_view item = table_.within(kMaxNameBytes, cell.text(storage));
      if (!is_utf8(item)) table_.row().refuse("{} is not UTF-8", quote(item));
      if (!item.empty() && (cell.kind() != CellType::Real || cell.number())) sink(item);
    });
  }
  for (const std::string_view cell : cells_) {
    for_each_item(cell, spaces_divide_,
                  [&](std::string_view item) { sink(table_.within(kMaxNameBytes, item)); });
  }
}

}  // namespace kith::input
