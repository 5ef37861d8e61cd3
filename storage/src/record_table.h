// Records of any length under the keys 0, 1, 2, ..., in consecutive slotted pages.
#pragma once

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

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.kind, self.first_page, self.records);
  }
};

/// Nothing else may append to the file until finish().
class RecordTableWriter {
 public:
  RecordTableWriter(PageWriter& file, PageKind kind);
  void append(Bytes record);
  RecordTable finish();
};

class RecordCursor {
 public:
  RecordCursor(PageReader& pages, const RecordTable& table);
  /// Valid until the next use of this cursor or its PageReader.
  Bytes read(uint32_t key);
};

}  // namespace kith::storage
