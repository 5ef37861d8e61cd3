#pragma once

#include <cstddef>
#include <functional>
#include <memory>

#include "tools/import/src/table/table.h"

namespace kith::input {

/// The files called part-* in a folder, as Spark and Hadoop write a table, in order.
std::vector<std::filesystem::path> parts_in(const std::filesystem::path& folder);

/// The files of one table, opened one at a time.
class Parts {
 public:
  Parts(Context& context, const Schema& schema);

  bool given() const { return !paths_.empty(); }
  size_t size() const { return paths_.size(); }
  /// Whether none of the files is a pipe.
  bool can_be_read_again() const;
  /// The bytes of the next file, which may be no table.
  Unpacked& peek_file();
  /// Takes that file away, or nothing after the last.
  std::optional<Unpacked> take_file();

  /// The first file that is not empty, with its shape known and its rows unread. There must be
  /// paths. Throws BadInput if all files are empty.
  Table& first();
  /// Calls `read` with each file that is not empty, and finishes it.
  void for_each(const std::function<void(Table&)>& read);

 private:
  std::unique_ptr<Table> open_table(const Shape* first_part);

  Context& context_;
  const Schema& schema_;
  std::vector<std::filesystem::path> paths_;
  size_t opened_ = 0;
  std::optional<Unpacked> peeked_;
  std::unique_ptr<Table> first_;
};

}  // namespace kith::input
