#include "storage/src/tables/record_table.h"

#include <algorithm>
#include <cstring>

namespace kith::storage {
namespace {

constexpr size_t kMostTopKeys = 64;
constexpr size_t kSlotSize = sizeof(uint16_t);
constexpr size_t kKeySize = sizeof(uint32_t);

uint32_t key_at(Bytes keys, size_t index) {
  return load_at<uint32_t>(keys.data() + index * kKeySize);
}

/// The index of the last of `keys` that is at most `key`. The search has no branch to mispredict.
uint32_t last_at_most(Bytes keys, uint32_t key) {
  if (keys.size() < kKeySize || key_at(keys, 0) > key) {
    throw_malformed("a table's directory is out of order");
  }
  size_t found = 0;
  for (size_t left = keys.size() / kKeySize; left > 1; left -= left / 2) {
    found += key_at(keys, found + left / 2) <= key ? left / 2 : 0;
  }
  return static_cast<uint32_t>(found);
}

struct DirectoryLevels {
  /// The first page of each, from the lowest. Four are enough for 2^32 pages of the smallest size.
  std::array<uint32_t, 4> starts{};
  size_t count = 0;
};

DirectoryLevels directory_of(const RecordTable& table) {
  DirectoryLevels levels;
  uint32_t next_page = static_cast<uint32_t>(table.first_page) + table.pages;
  for (uint32_t size = table.pages; size > kMostTopKeys; next_page += size) {
    if (levels.count == levels.starts.size() || table.fan_out == 0) {
      throw_malformed("a table's directory is too deep");
    }
    levels.starts[levels.count++] = next_page;
    size = (size - 1) / table.fan_out + 1;
  }
  return levels;
}

}  // namespace

void expect_directory(PageReader& pages, const RecordTable& table, uint32_t key) {
  if (!pages.reads_in_batches() || key >= table.records) return;
  const DirectoryLevels levels = directory_of(table);
  if (levels.count == 0) return;
  const uint32_t index = last_at_most(std::as_bytes(std::span(table.top)), key);
  pages.expect(PageId{levels.starts[levels.count - 1] + index}, PageKind::Directory);
}

RecordTableWriter::RecordTableWriter(PageWriter& file, PageKind kind)
    : file_(file),
      table_{.kind = kind,
             .first_page = file.next_page(),
             .fan_out = static_cast<uint32_t>(file.payload_size() / kKeySize)} {}

void RecordTableWriter::append(Bytes record) {
  if (table_.records == UINT32_MAX) {
    throw Error(ErrorKind::LimitExceeded, "a table holds at most 4,294,967,295 records");
  }
  const auto fits = [&] {
    return (ends_.size() + 2) * kSlotSize + contents_.size() + record.size() <=
           file_.payload_size();
  };
  if (!fits()) flush();
  if (fits()) {
    if (ends_.empty()) first_keys_.push_back(table_.records);
    contents_.raw(record);
    ends_.push_back(static_cast<uint16_t>(contents_.size()));
  } else {
    append_long(record);
  }
  ++table_.records;
}

void RecordTableWriter::flush() {
  if (ends_.empty()) return;
  const auto start = static_cast<uint16_t>((ends_.size() + 1) * kSlotSize);
  ByteWriter page;
  page.fixed(start);
  for (const uint16_t end : ends_) page.fixed(static_cast<uint16_t>(start + end));
  page.raw(contents_.bytes());
  file_.append(table_.kind, page.bytes());
  ends_.clear();
  contents_.clear();
}

void RecordTableWriter::append_long(Bytes record) {
  ByteWriter page;
  page.fixed(uint16_t{0});
  page.varint(record.size());
  // Its later pages are listed under the next key, so that a search ends on the first.
  for (uint32_t key = table_.records; !record.empty(); key = table_.records + 1) {
    const size_t part = std::min(record.size(), file_.payload_size() - page.size());
    page.raw(record.first(part));
    file_.append(table_.kind, page.bytes());
    first_keys_.push_back(key);
    record = record.subspan(part);
    page.clear();
  }
}

RecordTable RecordTableWriter::finish() {
  flush();
  table_.pages = static_cast<uint32_t>(first_keys_.size());
  table_.top = std::move(first_keys_);
  while (table_.top.size() > kMostTopKeys) {
    const std::vector<uint32_t> level = std::move(table_.top);
    table_.top = {};
    for (size_t first = 0; first < level.size(); first += table_.fan_out) {
      const size_t keys = std::min<size_t>(table_.fan_out, level.size() - first);
      file_.append(PageKind::Directory, std::as_bytes(std::span(level).subspan(first, keys)));
      table_.top.push_back(level[first]);
    }
  }
  return table_;
}

void RecordCursor::seek(uint32_t key) {
  if (key >= table_.records) throw_malformed("a record is asked for that its table does not have");
  if (window_size_ == 0 || key < window_[0] || key >= window_[window_size_]) move_window(key);
  const uint32_t index = last_at_most(std::as_bytes(std::span(window_).first(window_size_)), key);
  page_ = PageId{static_cast<uint32_t>(table_.first_page) + window_start_ + index};
  first_key_ = window_[index];
  keys_on_page_ = window_[index + 1] - first_key_;
  if (!pages_.reads_in_batches()) return;
  // The later pages of a long record are those on which no key starts.
  for (uint32_t next = index + 1; next < window_size_ && window_[next] == window_[next + 1];
       ++next) {
    pages_.expect(PageId{static_cast<uint32_t>(page_) + next - index}, table_.kind);
  }
}

void RecordCursor::move_window(uint32_t key) {
  auto [level_start, levels] = directory_of(table_);
  Bytes keys = std::as_bytes(std::span(table_.top));
  uint32_t keys_before = 0;  // in their level
  uint32_t end_key = table_.records;
  uint32_t index = last_at_most(keys, key);
  while (levels-- > 0) {
    if (index + 1 < keys.size() / kKeySize) end_key = key_at(keys, index + 1);
    keys = pages_.read(PageId{level_start[levels] + keys_before + index}, PageKind::Directory);
    keys_before = (keys_before + index) * table_.fan_out;
    index = last_at_most(keys, key);
  }

  const auto count = static_cast<uint32_t>(keys.size() / kKeySize);
  const uint32_t first = index - std::min(index, kWindow / 2);
  window_start_ = keys_before + first;
  window_size_ = std::min(kWindow, count - first);
  std::memcpy(window_.data(), keys.data() + first * kKeySize, window_size_ * kKeySize);
  window_[window_size_] =
      first + window_size_ < count ? key_at(keys, first + window_size_) : end_key;
}

Bytes RecordCursor::read_long(Bytes first_page, const std::function<bool(Bytes)>& is_enough) {
  ByteReader in(first_page);
  if (in.fixed<uint16_t>() != 0 || keys_on_page_ != 1) {
    throw_malformed("a page lacks a record that its table's directory gives it");
  }
  const uint64_t size = in.varint();
  const Bytes head = in.raw(in.remaining());
  long_record_.assign(head.begin(), head.end());
  // The stored size is not trusted with an allocation: the record grows only by real pages.
  for (auto page = static_cast<uint32_t>(page_); long_record_.size() < size;) {
    if (is_enough(long_record_)) return long_record_;
    const Bytes part = pages_.read(PageId{++page}, table_.kind);
    long_record_.insert(long_record_.end(), part.begin(), part.end());
  }
  if (long_record_.size() != size) throw_malformed("a long record has the wrong length");
  return long_record_;
}

}  // namespace kith::storage
