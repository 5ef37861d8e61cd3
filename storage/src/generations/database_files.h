#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kith/storage/file_system.h"
#include "storage/src/base/home_process.h"

namespace kith::storage {

/// The file system through which a database is changed. What it creates has the owner, group and
/// mode of the database's pages or of their folder, whoever is writing.
class DatabaseFiles final : public FileSystem {
 public:
  DatabaseFiles(const Path& directory, FileSystem& files);

  std::unique_ptr<File> create(const Path& file) override;
  bool create_directory(const Path& directory) override;
  void rename(const Path& from, const Path& to) override { for_change().rename(from, to); }
  void remove(const Path& path) override { for_change().remove(path); }

  std::unique_ptr<File> open(const Path& file, bool direct) override {
    return files_.open(file, direct);
  }
  std::unique_ptr<File> lock(const Path& path) override { return files_.lock(path); }
  bool is_locked(const Path& file) override { return files_.is_locked(file); }
  std::vector<std::string> list(const Path& directory) override { return files_.list(directory); }
  void sync_directory(const Path& directory) override { files_.sync_directory(directory); }

 private:
  /// Throws in a forked child. A child that was forked inside a callback unwinds its parent's
  /// stack, and must not remove the parent's files as it does so.
  FileSystem& for_change() const;
  /// The page file whose owner and mode new files copy: the current generation's, or else any.
  std::optional<Path> model() const;

  FileSystem& files_;
  Path directory_;
  HomeProcess home_;
};

}  // namespace kith::storage
