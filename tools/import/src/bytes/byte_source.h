#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "storage/src/base/workers.h"

namespace kith::input {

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

}  // namespace kith::input
