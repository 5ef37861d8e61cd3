// Every file operation of a database goes through this interface, so a test can fail any of them.
// An operation that fails throws kith::Error: NotFound for a missing path, and otherwise Io.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kith/error.h"

namespace kith::storage {

struct ReadRequest {
  uint64_t offset = 0;
  std::span<std::byte> into;
  /// The bytes that were read: all of `into`, unless the file ends first.
  size_t got = 0;
};

/// An open file. Reads may come from many threads at once.
class KITH_API File {
 public:
  virtual ~File();

  /// Returns how many bytes it read, which may be fewer than asked for. 0 means the end.
  virtual size_t read_some(uint64_t offset, std::span<std::byte> into) = 0;
  /// Returns how many bytes it wrote, which is at least one.
  virtual size_t write_some(uint64_t offset, std::span<const std::byte> bytes) = 0;
  virtual uint64_t size() = 0;
  /// Makes the contents survive a power cut. The name needs FileSystem::sync_directory().
  virtual void sync() = 0;
  /// Serves them in any order, and perhaps all at once. By default it calls read() for each.
  virtual void read_batch(std::span<ReadRequest> requests);

  /// Fills `into` unless the file ends first, and returns how many bytes it read.
  size_t read(uint64_t offset, std::span<std::byte> into);
  void write(uint64_t offset, std::span<const std::byte> bytes);
};

/// Thread-safe.
class KITH_API FileSystem {
 public:
  using Path = std::filesystem::path;

  /// The operating system's file system.
  static FileSystem& real();

  virtual ~FileSystem();

  /// Opens for reading. With `direct`, reads bypass the operating system's cache.
  virtual std::unique_ptr<File> open(const Path& file, bool direct) = 0;
  /// Opens an empty file for writing and reading, in place of any that had this name.
  virtual std::unique_ptr<File> create(const Path& file) = 0;
  /// Holds a lock on a file or a directory while the result lives. Null if someone else holds it.
  /// A forked child does not inherit the lock.
  virtual std::unique_ptr<File> lock(const Path& path) = 0;
  /// Whether someone holds lock() on a file. It takes no lock, and is false where it cannot tell,
  /// as it is by default.
  virtual bool is_locked(const Path& file);

  /// False if the name is taken.
  virtual bool create_directory(const Path& directory) = 0;
  /// The names in a directory, sorted.
  virtual std::vector<std::string> list(const Path& directory) = 0;
  /// Makes the names in a directory survive a power cut.
  virtual void sync_directory(const Path& directory) = 0;
  /// Atomic, and replaces `to`.
  virtual void rename(const Path& from, const Path& to) = 0;
  /// Removes a file or an empty directory. Those who have the file open can still use it. NFS
  /// and FUSE keep it for them under a hidden name, and removing that may throw Busy.
  virtual void remove(const Path& path) = 0;

  /// As create() and create_directory(), but what is new gets the owner, group and mode of `model`,
  /// as far as this process may give them. By default the model is ignored.
  virtual std::unique_ptr<File> create_like(const Path& file, const Path& model);
  virtual bool create_directory_like(const Path& directory, const Path& model);
};

}  // namespace kith::storage
