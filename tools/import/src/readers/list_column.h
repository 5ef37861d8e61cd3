#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "tools/import/src/cells/lists.h"
#include "tools/import/src/table/table.h"

namespace kith::input {

/// A list in each row: a user's keywords, or their friends.
class ListColumn {
 public:
  /// `owner` is the user's column. A list that ends the row need not be quoted, though it holds the
  /// delimiter, and then runs over the cells that follow.
  ListColumn(Table& table, size_t owner, size_t column, std::string_view role, bool spaces_divide);

  /// Takes this row's list, and makes the row bad if that cannot be read.
  void read();
  /// The items are not gathered, since one row may have millions.
  void for_each(const ItemSink& sink) const;

 private:
  Table& table_;
  size_t column_;
  bool open_ended_;
  bool spaces_divide_;
  std::vector<std::string_view> cells_;
  std::string joined_;
};

}  // namespace kith::input
