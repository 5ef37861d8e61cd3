#include "storage/src/log/log.h"

#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <optional>
#include <random>
#include <utility>

#include "storage/src/base/failures.h"

namespace kith::storage {
namespace {

using Path = FileSystem::Path;

constexpr size_t kWord = 8;
constexpr size_t kRecordHead = 2 * kWord;

struct LogHeader {
  static constexpr std::array<char, 8> kMagic{'K', 'I', 'T', 'H', 'L', 'O', 'G', '1'};

  std::array<char, 8> magic = kMagic;
  uint64_t load_id = 0;
  uint64_t log_id = 0;
  uint64_t size = 0;
  uint64_t checksum = 0;

  uint64_t expected_checksum() const { return XXH3_64bits(this, sizeof *this - kWord); }
};

uint64_t padded(uint64_t size) { return (size + kWord - 1) / kWord * kWord; }
uint64_t record_size(uint64_t payload) { return kRecordHead + padded(payload) + kWord; }

/// Seals and checksums depend on the log's id and the offset, so no payload is mistaken for one.
uint64_t seal_at(LogPosition place) { return XXH3_64bits(&place, sizeof place) | 1; }
uint64_t checksum_at(LogPosition place, Bytes payload) {
  return XXH3_64bits_withSeed(payload.data(), payload.size(), seal_at(place));
}

void frame_record(ByteWriter& out, LogPosition place, Bytes payload) {
  out.fixed(uint64_t{payload.size()});
  out.fixed(checksum_at(place, payload));
  out.raw(payload);
  for (size_t size = payload.size(); size % kWord != 0; ++size) out.fixed(std::byte{0});
}

class LogReader {
 public:
  LogReader(const Path& path, File& file, uint64_t load_id) : path_(path), file_(file) {
    const size_t got = file.read(0, std::as_writable_bytes(std::span(&header_, 1)));
    if (got < sizeof header_ || header_.magic != LogHeader::kMagic ||
        header_.checksum != header_.expected_checksum() || header_.log_id == 0) {
      throw_damaged(path, "its header is wrong");
    }
    if (header_.load_id != load_id) throw_damaged(path, "it comes from another load");
    if (header_.size != file.size()) throw_damaged(path, "its size differs from its header's");
  }

  uint64_t log_id() const { return header_.log_id; }

  /// The payload of the record at `offset`, if it is whole.
  std::optional<std::string> record(uint64_t offset) {
    if (offset + record_size(0) > header_.size) return std::nullopt;
    const Bytes head = read(offset, kRecordHead);
    const auto size = load_at<uint64_t>(head.data());
    const auto checksum = load_at<uint64_t>(head.data() + kWord);
    if (size > header_.size || offset + record_size(size) > header_.size) return std::nullopt;
    const Bytes payload = read(offset + kRecordHead, size);
    if (checksum != checksum_at({log_id(), offset}, payload)) return std::nullopt;
    return std::string(text_of(payload));
  }

  bool is_seal(uint64_t offset) {
    const auto word = load_at<uint64_t>(read(offset, kWord).data());
    return word != 0 && word == seal_at({log_id(), offset});
  }

  bool is_blank(uint64_t offset) {
    return offset + kWord > header_.size || load_at<uint64_t>(read(offset, kWord).data()) == 0;
  }

  bool has_seal_after(uint64_t offset) {
    for (; offset + kWord <= header_.size; offset += kWord) {
      if (is_seal(offset)) return true;
    }
    return false;
  }

  /// Drops the cached bytes, since a writer may have appended after they were read.
  void forget() { window_.clear(); }

 private:
  static constexpr size_t kFirstWindow = 1024;
  static constexpr size_t kLargestWindow = 32 * kFirstWindow;

  Bytes read(uint64_t offset, size_t size) {
    if (offset < start_ || offset + size > start_ + window_.size()) {
      const size_t ahead = std::clamp(4 * window_.size(), kFirstWindow, kLargestWindow);
      start_ = offset;
      window_.resize(std::min<uint64_t>(std::max(size, ahead), header_.size - offset));
      if (file_.read(offset, window_) < std::max(size, window_.size())) {
        throw_damaged(path_, "it is cut short");
      }
    }
    return Bytes(window_).subspan(offset - start_, size);
  }

  const Path& path_;
  File& file_;
  LogHeader header_;
  uint64_t start_ = 0;
  std::vector<std::byte> window_;
};

}  // namespace

LogRecords read_log(const Path& folder, uint64_t load_id, LogPosition known, FileSystem& files) {
  const auto is_of_a_log = [](std::string_view name) {
    return name == kLogName || name == kChangedName;
  };
  if (known.log_id == 0 && std::ranges::none_of(files.list(folder), is_of_a_log)) return {};

  const Path path = folder / kLogName;
  const std::unique_ptr<File> file = files.open(path, false);
  LogReader log(path, *file, load_id);
  const bool follows = log.log_id() == known.log_id;
  LogRecords found{follows ? known : LogPosition{log.log_id(), sizeof(LogHeader)}, {}};
  uint64_t& offset = found.end.offset;
  uint64_t last = offset;
  for (;;) {
    std::optional<std::string> payload = log.record(offset);
    if (!payload) {
      const bool is_first = offset == sizeof(LogHeader);
      if (!is_first && ((follows && log.is_blank(offset)) || !log.has_seal_after(offset))) break;
      log.forget();
      payload = log.record(offset);
    }
    if (!payload) throw_damaged(path, fmt::format("the record at byte {} is broken", offset));
    last = std::exchange(offset, offset + record_size(payload->size()));
    found.records.push_back(*std::move(payload));
  }
  if (found.records.empty() || log.is_seal(offset - kWord)) return found;

  // The last record has no seal: it is being synced, its writer died, or a power cut lost the seal.
  // Only in the last case was it acknowledged. A reader that already follows this log has seen no
  // power cut, so it leaves the record to a writer that lives, and does not wait for its sync. Any
  // other reader makes the record durable, and takes it.
  if (follows && files.is_locked(folder.parent_path() / kLockName)) {
    offset = last;
    found.records.pop_back();
  } else if (last == sizeof(LogHeader)) {
    files.sync_directory(folder);
  } else {
    file->sync();
  }
  return found;
}

uint64_t random_id() {
  std::random_device entropy;
  return uint64_t{entropy()} << 32 | entropy() | 1;
}

LogWriter::LogWriter(const Path& folder, uint64_t load_id, Bytes first, uint64_t room,
                     FileSystem& files)
    : file_(files.create(folder / kNextLogName)),
      size_(sizeof(LogHeader) + record_size(first.size()) + padded(room)),
      end_{random_id(), sizeof(LogHeader)} {
  LogHeader header{.load_id = load_id, .log_id = end_.log_id, .size = size_};
  header.checksum = header.expected_checksum();
  ByteWriter out;
  out.fixed(header);
  frame_record(out, end_, first);
  // The blocks are allocated now, so that an append need not sync a new file size.
  out.raw(std::vector<std::byte>(size_ - out.size()));
  file_->write(0, out.bytes());
  file_->sync();
  files.sync_directory(folder);  // the layers that the first record names must be durable
  files.rename(folder / kNextLogName, folder / kLogName);
  files.sync_directory(folder);
  seal(first.size());
  files.create(folder / kChangedName);
}

bool LogWriter::has_room_for(size_t payload) const {
  return end_.offset + record_size(payload) <= size_;
}

void LogWriter::append(Bytes payload) {
  ByteWriter out;
  frame_record(out, end_, payload);
  file_->write(end_.offset, out.bytes());
  file_->sync();
  seal(payload.size());
}

void LogWriter::seal(size_t payload) {
  end_.offset += record_size(payload);
  const uint64_t word = seal_at({end_.log_id, end_.offset - kWord});
  file_->write(end_.offset - kWord, std::as_bytes(std::span(&word, 1)));
}

}  // namespace kith::storage
