// Records of any length under the keys 0, 1, 2, ..., in consecutive slotted pages.
//
// A record that fits a page never straddles two, and a longer one has pages of its own. A directory
// gives the first key of each page, in as many levels as it takes to leave a short list on top.
#pragma once

#include <array>
#include <cstdint>
#include <tuple>
#include <vector>

#include "storage/src/page_reader.h"

namespace kith::storage {

/// Where a table lies. Its size does not grow with the table.
struct RecordTable {
  PageKind kind{};
  PageId first_page{};
  uint32_t records = 0;
  /// The pages that hold records. Those of the directory follow them, the lowest level first.
  uint32_t pages = 0;
  /// The first key of each page of the highest level.
  std::vector<uint32_t> top;

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.kind, self.first_page, self.records, self.pages, self.top);
  }
};

/// Nothing else may append to the file until finish().
class RecordTableWriter {
 public:
  RecordTableWriter(PageWriter& file, PageKind kind);
  void append(Bytes record);
  RecordTable finish();

 private:
  void flush();
  void append_long(Bytes record);

  PageWriter& file_;
  RecordTable table_;
  std::vector<uint32_t> first_keys_;  // by page
  std::vector<uint16_t> ends_;        // of the records of the open page
  ByteWriter contents_;
};

/// Reads are cheapest in ascending order of key. The table must outlive the cursor.
class RecordCursor {
 public:
  RecordCursor(PageReader& pages, const RecordTable& table) : pages_(pages), table_(table) {}
  /// Valid until the next use of this cursor or its PageReader.
  Bytes read(uint32_t key);

 private:
  PageReader& pages_;
  const RecordTable& table_;
};

}  // namespace kith::storage
