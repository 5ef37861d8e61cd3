#include "storage/src/tables/fixed_table.h"

#include <fmt/format.h>

namespace kith::storage {

Bytes FixedTable::read(PageReader& pages, uint32_t key) const {
  if (key >= records) throw_malformed("a record is asked for that its table does not have");
  if (record_size == 0) return {};
  if (per_page == 0) throw_malformed("a table's pages hold no records");
  const Bytes page = pages.read(PageId{static_cast<uint32_t>(first_page) + key / per_page}, kind);
  const size_t offset = size_t{key % per_page} * record_size;
  if (offset + record_size > page.size()) throw_malformed("a record lies outside its page");
  return page.subspan(offset, record_size);
}

void FixedTable::expect(PageReader& pages, uint32_t key) const {
  if (!pages.reads_in_batches() || key >= records || per_page == 0) return;
  pages.expect(PageId{static_cast<uint32_t>(first_page) + key / per_page}, kind);
}

FixedTableWriter::FixedTableWriter(PageWriter& file, PageKind kind, size_t record_size)
    : file_(file), table_{.kind = kind, .first_page = file.next_page()} {
  if (record_size > file.payload_size()) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("a record of {} bytes does not fit a page: choose a larger page size",
                            record_size));
  }
  table_.record_size = static_cast<uint32_t>(record_size);
  if (record_size > 0) table_.per_page = static_cast<uint32_t>(file.payload_size() / record_size);
}

void FixedTableWriter::append(Bytes record) {
  if (record.size() != table_.record_size) {
    throw Error(ErrorKind::InvalidArgument, "the records of a fixed table must have one length");
  }
  if (page_.size() + record.size() > file_.payload_size()) flush();
  page_.raw(record);
  ++table_.records;
}

FixedTable FixedTableWriter::finish() {
  if (page_.size() > 0) flush();
  return table_;
}

void FixedTableWriter::flush() {
  file_.append(table_.kind, page_.bytes());
  page_.clear();
}

}  // namespace kith::storage
