// Records of any length under the keys 0, 1, 2, ..., in consecutive slotted pages.
//
// A record that fits a page never straddles two, and a longer one has pages of its own. A directory
// gives the first key of each page, in as many levels as it takes to leave a short list on top.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

#include "storage/src/base/bytes.h"
#include "storage/src/base/fields.h"
#include "storage/src/tables/page_reader.h"

namespace kith::storage {

/// Where a table lies. Its size does not grow with the table.
struct RecordTable {
  PageKind kind{};
  PageId first_page{};
  uint32_t records = 0;
  /// The pages that hold records. Those of the directory follow them, the lowest level first.
  uint32_t pages = 0;
  /// The keys in a full page of the directory.
  uint32_t fan_out = 0;
  /// The first key of each page of the highest level.
  std::vector<uint32_t> top;

  KITH_FIELDS(kind, first_page, records, pages, fan_out, top)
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
  Bytes read(uint32_t key) {
    return read_until(key, [](Bytes /*start*/) { return false; });
  }
  /// The same, but of a record that spans pages it reads only until is_enough(its start so far).
  template <class IsEnough>
  Bytes read_until(uint32_t key, IsEnough is_enough) {
    if (key - first_key_ >= keys_on_page_) seek(key);
    // A page starts with the offset of each record and of their end, or with 0 for a long record.
    const Bytes page = pages_.read(page_, table_.kind);
    const size_t slot = size_t{key - first_key_} * 2;
    if (slot + 4 > page.size() || slot + 4 > load_at<uint16_t>(page.data()))
      return read_long(page, is_enough);
    const size_t begin = load_at<uint16_t>(page.data() + slot);
    const size_t end = load_at<uint16_t>(page.data() + slot + 2);
    if (begin > end || end > page.size()) throw_malformed("a record lies outside its page");
    return page.subspan(begin, end - begin);
  }

  /// Says that this record will soon be read: see PageReader::expect(). It may read the directory.
  void expect(uint32_t key) {
    if (!pages_.reads_in_batches() || key >= table_.records) return;
    if (key - first_key_ >= keys_on_page_) seek(key);
    pages_.expect(page_, table_.kind);
  }

 private:
  static constexpr uint32_t kWindow = 256;

  void seek(uint32_t key);
  void move_window(uint32_t key);
  Bytes read_long(Bytes first_page, const std::function<bool(Bytes)>& is_enough);

  PageReader& pages_;
  const RecordTable& table_;

  PageId page_{};
  uint32_t first_key_ = 0;
  uint32_t keys_on_page_ = 0;

  // A copy of the directory around the last key: the first keys of `window_size_` pages from
  // `window_start_` on, and then the key at which they end.
  uint32_t window_start_ = 0;
  uint32_t window_size_ = 0;
  std::array<uint32_t, kWindow + 1> window_;

  std::vector<std::byte> long_record_;
};

/// Says that the directory will soon be asked for this key: see PageReader::expect(). It reads
/// nothing, so it knows only the page of the highest level.
void expect_directory(PageReader& pages, const RecordTable& table, uint32_t key);

}  // namespace kith::storage
