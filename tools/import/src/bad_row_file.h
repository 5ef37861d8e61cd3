#pragma once

#include <filesystem>
#include <optional>

#include "engine/src/common/csv_writer.h"
#include "tools/import/src/table/table.h"

namespace kith::input {

/// Keeps every bad row as `file,line,reason,row`. The file is made when the first one comes.
class BadRowFile {
 public:
  /// Throws InvalidArgument if the file would overwrite one of `inputs`.
  BadRowFile(const LoadOptions& options, const Inputs& inputs);

  void add(const BadRow& row);
  /// Returns the file's path, or an empty one if there is no file.
  std::filesystem::path finish();
  void discard() noexcept;
  /// If no row was bad, removes the file that an earlier load left, which would now mislead.
  void remove_stale() noexcept;

 private:
  /// If it is empty, the rows are not kept.
  std::filesystem::path path_;
  storage::FileSystem& files_;
  std::optional<CsvWriter> csv_;
};

}  // namespace kith::input
