#pragma once

#include <filesystem>
#include <memory>
#include <stop_token>

#include "storage/src/generations/database_files.h"

namespace kith::storage {

/// How long to wait for whoever holds a lock.
struct Patience {
  double seconds = 0;
  std::stop_token stop;
};

/// The lock of a database's one writer or load.
///
/// It locks the file LOCK, since NFS keeps the lock of a directory to one machine. It locks the
/// directory too, since that is all that the writers of earlier releases look at.
class DatabaseLock {
 public:
  /// Throws Busy if someone else holds it, and NotFound if there is no such directory.
  DatabaseLock(const std::filesystem::path& directory, FileSystem& files);
  /// The same, but it tries again for a while. A stop throws Cancelled.
  static std::unique_ptr<DatabaseLock> wait_for(const std::filesystem::path& directory,
                                                FileSystem& files, const Patience& patience);
  ~DatabaseLock();
  DatabaseLock(const DatabaseLock&) = delete;
  DatabaseLock& operator=(const DatabaseLock&) = delete;

  /// The holder must make all changes to the database through this file system.
  FileSystem& files() { return files_; }
  /// Call this once the directory holds a database. Otherwise a LOCK file that this lock created is
  /// removed when it is released.
  void keep_file() { made_.clear(); }

 private:
  void remove_what_was_made() noexcept;

  DatabaseFiles files_;
  std::unique_ptr<File> directory_lock_;
  std::unique_ptr<File> file_lock_;
  std::filesystem::path made_;
};

}  // namespace kith::storage
