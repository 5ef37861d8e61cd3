#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "kith/storage/file_system.h"

namespace kith {

/// Writes RFC 4180 rows in UTF-8.
class CsvWriter {
 public:
  CsvWriter(const std::filesystem::path& path, storage::FileSystem& files)
      : file_(files.create(path)) {}

  /// Text that a spreadsheet would run as a formula gets a space in front, which a load drops.
  CsvWriter& text(std::string_view cell);
  /// With the fewest digits that read back as the same number.
  CsvWriter& real(double cell);
  CsvWriter& whole(uint64_t cell);
  void end_row();
  /// Writes out what is still buffered.
  void flush();

 private:
  void start_cell();

  std::unique_ptr<storage::File> file_;
  std::string buffer_;
  uint64_t flushed_ = 0;
  bool in_row_ = false;
};

}  // namespace kith
