#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "engine/src/common/row_writer.h"
#include "kith/export.h"
#include "kith/storage/file_system.h"

namespace kith {

/// Writes RFC 4180 rows in UTF-8.
class CsvWriter final : public RowWriter {
 public:
  CsvWriter(const std::filesystem::path& path, storage::FileSystem& files,
            Compression compression = Compression::None);

  /// Text that a spreadsheet would run as a formula gets a space in front, which a load drops.
  CsvWriter& text(std::string_view cell) override;
  /// With the fewest digits that read back as the same number.
  CsvWriter& real(double cell) override;
  CsvWriter& whole(uint64_t cell) override;
  /// By RFC 3339.
  CsvWriter& time(std::optional<Timestamp> cell) override {
    return text(cell ? format_timestamp(*cell) : "");
  }
  CsvWriter& seconds(std::optional<int64_t> cell) override {
    return text(cell ? std::to_string(*cell) : "");
  }
  void end_row() override;
  /// Writes out what is still buffered, and ends the file. No row may follow.
  void flush() { write_buffer(true); }

 private:
  void start_cell();
  void write_buffer(bool is_last);

  std::function<void(std::string_view bytes, bool is_last)> output_;
  std::string buffer_;
  bool in_row_ = false;
};

}  // namespace kith
