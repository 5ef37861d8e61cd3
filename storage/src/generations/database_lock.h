#pragma once

#include <filesystem>
#include <memory>

#include "storage/src/generations/database_files.h"

namespace kith::storage {

/// The lock of a database's one writer or load.
///
/// It locks the file LOCK, since NFS keeps the lock of a directory to one machine. It locks the
/// directory too, since that is all that the writers of earlier releases look at.
class DatabaseLock {
 public:
  /// Throws Busy if another has it, and NotFound if there is no such directory.
  DatabaseLock(const std::filesystem::path& directory, FileSystem& files);
  ~DatabaseLock();
  DatabaseLock(const DatabaseLock&) = delete;
  DatabaseLock& operator=(const DatabaseLock&) = delete;

  /// The holder changes the database through these alone.
  FileSystem& files() { return files_; }
  /// Says that the directory holds a database. Until then, a file LOCK that this made goes with it.
  void keep_file() { made_.clear(); }

 private:
  void remove_what_was_made() noexcept;

  DatabaseFiles files_;
  std::unique_ptr<File> directory_lock_;
  std::unique_ptr<File> file_lock_;
  std::filesystem::path made_;
};

}  // namespace kith::storage
