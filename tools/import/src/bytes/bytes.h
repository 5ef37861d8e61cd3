// A file's bytes: fetched, unpacked, and converted to UTF-8.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/ingest/limits.h"
#include "engine/src/ingest/refuse.h"
#include "storage/src/base/workers.h"

namespace kith::input {

// The limits of docs/limits.md on a row, after decompression.
inline constexpr size_t kMaxRowBytes = size_t{16} << 20;
inline constexpr size_t kMaxColumns = 65'536;

class ByteSource {
 public:
  ByteSource() = default;
  ByteSource(const ByteSource&) = delete;
  ByteSource& operator=(const ByteSource&) = delete;
  virtual ~ByteSource() = default;

  /// Reads up to `size` bytes, which is not 0. Returns 0 only at the end.
  virtual size_t read(char* into, size_t size) = 0;
  /// The memory of its growing buffers, and of those of the source that it reads from.
  virtual size_t memory_bytes() const { return 0; }
};

/// Stands in for the file system, in tests.
using Opener = std::function<std::unique_ptr<ByteSource>(const std::filesystem::path&)>;

/// A file, a pipe, or standard input for "-". It reports its progress as `stage`, and honours a
/// stop even while a pipe stalls.
std::unique_ptr<ByteSource> file_source(const std::filesystem::path& path, const Workers& workers,
                                        std::string stage);
/// `bytes` must outlive the source.
std::unique_ptr<ByteSource> memory_source(std::string_view bytes);

/// A path as messages and reports show it.
std::string shown_path(const std::filesystem::path& path);

/// Adds look-ahead to a source.
class Buffered final : public ByteSource {
 public:
  explicit Buffered(std::unique_ptr<ByteSource> source) : source_(std::move(source)) {}

  size_t read(char* into, size_t size) override;
  size_t memory_bytes() const override { return bytes_.capacity() + source_->memory_bytes(); }

  /// What has been fetched and not yet skipped. Valid until the next peek().
  std::string_view held() const { return {bytes_.data() + begin_, end_ - begin_}; }
  /// Fetches until `size` bytes are held or the source ends.
  std::string_view peek(size_t size);
  void skip(size_t size) { begin_ += size; }
  /// Whether held() is all that is left.
  bool ended() const { return ended_; }

 private:
  std::unique_ptr<ByteSource> source_;
  std::vector<char> bytes_;
  size_t begin_ = 0;
  size_t end_ = 0;
  bool ended_ = false;
};

struct Unpacked {
  /// For messages.
  std::string name;
  /// What was undone, such as "gzip" or "bzip2, tar ("net/out.net")". Empty for a plain file.
  std::string compression;
  std::unique_ptr<Buffered> bytes;
  /// Goes to the end of the archive, if there is one. Throws BadInput if that is damaged, or holds
  /// another table, which may be the one that was meant. It needs `bytes`.
  std::function<void()> check_archive = [] {};

  void unwrap(std::string_view wrapping, std::unique_ptr<ByteSource> inner) {
    compression.append(compression.empty() ? "" : ", ").append(wrapping);
    bytes = std::make_unique<Buffered>(std::move(inner));
  }
};

/// Recognises compression and archives by their first bytes, and undoes them. `member` picks a file
/// of an archive, and `table` says what it is read as, for messages.
Unpacked unpack(std::unique_ptr<ByteSource> source, std::string name,
                const std::optional<std::string>& member, std::string_view table);

/// "gzip", "zstd", "bzip2" or "xz" for a file that begins so, or else empty.
std::string_view compression_of(std::string_view start);

/// Undoes any number of frames, which zeros may follow. A stream that is damaged or cut short
/// throws BadInput from a read, and so never looks like a whole file.
void undo_compression(Unpacked& file);

inline constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

bool is_utf8(std::string_view text);
bool is_known_encoding(const std::string& name);

/// Converts the file's bytes to UTF-8, and returns the name of their encoding. That is the
/// one given, or the one that a byte order mark stands for, or else UTF-8. Nothing is guessed.
std::string decode(Unpacked& file, const std::optional<std::string>& encoding);

}  // namespace kith::input
