#pragma once

#include <filesystem>
#include <optional>

#include "engine/src/common/csv_writer.h"
#include "engine/src/input/input_files.h"

namespace kith {

/// Keeps every bad row as `file,line,reason,row`. The file is made when the first one comes.
class BadRowFile {
 public:
  /// With an empty path, the rows are not kept.
  BadRowFile(std::filesystem::path path, storage::FileSystem& files)
      : path_(std::move(path)), files_(files) {}

  /// Throws InvalidArgument if the file would overwrite one of these.
  void protect(const Inputs& inputs) const;
  void add(const input::BadRow& row);
  /// Returns the file's path, or an empty one if there is no file.
  std::filesystem::path finish();
  void discard() noexcept;
  /// If no row was bad, removes the file that an earlier load left, which would now mislead.
  void remove_stale() noexcept;

 private:
  std::filesystem::path path_;
  storage::FileSystem& files_;
  std::optional<CsvWriter> csv_;
};

}  // namespace kith
