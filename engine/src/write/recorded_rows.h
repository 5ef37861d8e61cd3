#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "engine/src/ingest/row_sink.h"
#include "storage/src/base/bytes.h"
#include "storage/src/sort/sorter.h"

namespace kith {

/// Keeps rows in their order until it is known where they are to go. All but a few megabytes of
/// them wait in a temporary file.
class RecordedRows {
 public:
  RecordedRows(const std::filesystem::path& folder, storage::FileSystem& files);

  // These are as in RowSink.
  void add_arc(const ArcRow& arc);
  void add_checkin(const CheckinRow& checkin);
  void add_action(std::string_view user, const ActionEntry& action);
  void add_item(std::string_view id, const Description& description);
  void add_keyword(std::string_view user, std::string_view keyword);
  void set_columns(std::span<const std::string> columns);
  void add_attributes(std::string_view user, std::span<const std::string_view> values);

  /// A row of attributes counts once for each value.
  uint64_t rows() const { return rows_; }
  uint64_t bytes() const { return bytes_; }

  /// It can be called once.
  void play(RowSink& sink);

 private:
  enum class Kind : uint8_t { Arc, Checkin, Action, Item, Keyword, Columns, Attributes };

  template <class Write>
  void record(Kind kind, Write write);
  void store_blocks();

  /// The rows are a stream of bytes, in blocks under one key.
  storage::Sorter blocks_;
  std::string unstored_;
  storage::ByteWriter row_;
  uint64_t rows_ = 0;
  uint64_t bytes_ = 0;
};

}  // namespace kith
