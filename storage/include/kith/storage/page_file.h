// A file of fixed-size pages, written once from front to back and then only read.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>

#include "kith/error.h"
#include "kith/storage/file_system.h"

namespace kith::storage {

/// The version of page files that this release writes, and the newest that it reads.
inline constexpr uint32_t kFormatVersion = 1;

enum class PageId : uint32_t {};

/// What a page holds. Kinds from FirstFree to kPageKinds - 1 are the caller's to give meaning to.
enum class PageKind : uint8_t { Header, Directory, FirstFree };
inline constexpr size_t kPageKinds = 32;

struct PageUsage {
  uint64_t pages = 0;
  uint64_t used_bytes = 0;  ///< The sum of their payloads.
};
/// Indexed by PageKind.
using PageUsages = std::array<PageUsage, kPageKinds>;

struct Page {
  PageKind kind{};
  std::span<const std::byte> payload;
};

struct PageRead {
  PageId id{};
  /// Of page_size() bytes.
  std::span<std::byte> frame;
  /// Left empty if the page is damaged or missing. PageFile::read() tells why.
  std::optional<Page> page;
};

struct PageFileOptions {
  uint32_t page_size = 4096;  ///< A power of two from 1 KiB to 64 KiB.
  uint64_t load_id = 0;       ///< Ties the file to others that were written with it.
};

class KITH_API PageWriter {
 public:
  PageWriter(const std::filesystem::path& path, const PageFileOptions& options, FileSystem& files);
  ~PageWriter();

  /// The bytes that one page can hold.
  size_t payload_size() const;
  /// The id that the next append() will return.
  PageId next_page() const;
  PageId append(PageKind kind, std::span<const std::byte> payload);
  /// Writes the header, with `metadata` of any length, and syncs. Only then is the file renamed
  /// to its path. If that replaces an older file, the readers of that file are not affected.
  void finish(std::span<const std::byte> metadata = {});

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Thread-safe. Its pages are read through a BufferPool.
class KITH_API PageFile {
 public:
  /// With `direct`, reads bypass the operating system's cache.
  PageFile(const std::filesystem::path& path, FileSystem& files, bool direct = false);
  ~PageFile();

  uint32_t page_size() const;
  size_t payload_size() const;
  uint32_t page_count() const;
  uint64_t load_id() const;
  std::span<const std::byte> metadata() const;
  const PageUsages& usage() const;
  const std::filesystem::path& path() const;
  bool is_direct() const;

  /// Reads a page into `frame`, which has page_size() bytes, and verifies its checksum.
  Page read(PageId page, std::span<std::byte> frame) const;
  /// The same for several pages at once.
  void read_batch(std::span<PageRead> reads) const;
  /// Reads every page. Throws ErrorKind::Corrupt, with the file and page, at the first damaged one.
  void verify(const std::stop_token& stop = {}) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith::storage
