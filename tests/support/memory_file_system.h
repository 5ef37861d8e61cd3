#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "kith/storage/file_system.h"

namespace kith::testing {

/// A disk in memory that can fail in every way, and that knows what a power cut would leave of it.
class MemoryFileSystem final : public storage::FileSystem {
 public:
  enum class Operation { Open, Create, Lock, List, Rename, Remove, Measure, Read, Write, Sync };
  /// NFS and FUSE keep a file that is removed while it is open under a hidden name, until it is
  /// closed. On NFS each lock comes from another machine, which sees no lock on a directory.
  enum class Kind { Local, Nfs, Fuse };

  MemoryFileSystem();

  /// Called before each operation, one call at a time. It fails the operation by throwing.
  std::function<void(Operation)> before;
  /// Longer reads and writes are cut short.
  size_t most_bytes_at_once = SIZE_MAX;
  /// Writes use it up, and then fail.
  uint64_t free_bytes = UINT64_MAX;
  Kind kind = Kind::Local;

  /// The disk as a killed process leaves it: all is there, but no more durable than it was.
  std::unique_ptr<MemoryFileSystem> copy() const;
  /// The disk with what was synced, and with each other change for which `survives()` says so.
  std::unique_ptr<MemoryFileSystem> after_power_cut(const std::function<bool()>& survives) const;

  /// The paths of all files and directories.
  std::vector<std::string> paths() const;
  std::string& contents(const Path& file);
  size_t open_files() const;

  std::unique_ptr<storage::File> open(const Path& file, bool direct) override;
  std::unique_ptr<storage::File> create(const Path& file) override;
  std::unique_ptr<storage::File> lock(const Path& path) override;
  bool is_locked(const Path& file) override;
  bool create_directory(const Path& directory) override;
  std::vector<std::string> list(const Path& directory) override;
  void sync_directory(const Path& directory) override;
  void rename(const Path& from, const Path& to) override;
  void remove(const Path& path) override;

 private:
  struct Node;
  class Handle;
  using NodePointer = std::shared_ptr<Node>;

  [[nodiscard]] std::unique_lock<std::recursive_mutex> begin(Operation operation);
  NodePointer find(const Path& path) const;
  void drop_name(const Path& path);

  mutable std::recursive_mutex mutex_;
  NodePointer root_;
  size_t open_files_ = 0;
  size_t hidden_files_ = 0;
};

}  // namespace kith::testing
