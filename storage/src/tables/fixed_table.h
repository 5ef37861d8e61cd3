// Records of one length under the keys 0, 1, 2, ..., so that a key gives its page by division.
#pragma once

#include <cstdint>

#include "storage/src/base/fields.h"
#include "storage/src/tables/page_reader.h"

namespace kith::storage {

struct FixedTable {
  PageKind kind{};
  PageId first_page{};
  uint32_t records = 0;
  uint32_t record_size = 0;
  uint32_t per_page = 0;

  /// Valid until the next use of `pages`.
  Bytes read(PageReader& pages, uint32_t key) const;
  /// See PageReader::expect().
  void expect(PageReader& pages, uint32_t key) const;

  KITH_FIELDS(kind, first_page, records, record_size, per_page)
};

/// A record must fit a page. Nothing else may append to the file until finish().
class FixedTableWriter {
 public:
  FixedTableWriter(PageWriter& file, PageKind kind, size_t record_size);
  void append(Bytes record);
  FixedTable finish();

 private:
  void flush();

  PageWriter& file_;
  FixedTable table_;
  ByteWriter page_;
};

}  // namespace kith::storage
