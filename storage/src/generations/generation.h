// A load or a compaction builds a new generation beside the old one, and publishes it by renaming
// CURRENT.new. directory.h shows the files.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>

#include "kith/storage/file_system.h"
#include "kith/storage/page_file.h"
#include "storage/src/catalog/catalog.h"
#include "storage/src/generations/database_lock.h"

namespace kith::storage {

/// Durably removes every generation but the current one, apart from what NFS or FUSE keeps for a
/// reader. The caller holds the lock.
void remove_old_generations(const std::filesystem::path& directory, FileSystem& files);

struct StagingOptions {
  bool overwrite = false;
  /// Without this, a database that has commits is not overwritten.
  bool discard_changes = false;
  /// The caller holds the lock, and passes its files.
  bool is_locked = false;
  /// A backup sets this to the id of the generation that it copies. By default it is random.
  std::optional<uint64_t> load_id;
  Patience patience;
};

/// A generation that is being built. Unless it is published, it leaves nothing behind.
class Staging {
 public:
  /// Creates `directory` if need be, locks it and clears what a killed load left. Throws Busy if
  /// another load holds it, and AlreadyExists if it holds files that are not a database's, or what
  /// may be a database and `overwrite` is not set.
  Staging(const std::filesystem::path& directory, const StagingOptions& options, FileSystem& files);
  ~Staging();
  Staging(const Staging&) = delete;
  Staging& operator=(const Staging&) = delete;

  uint64_t load_id() const { return load_id_; }
  /// The file system through which the generation's files must be created.
  FileSystem& files() const;
  const std::filesystem::path& directory() const { return directory_; }
  std::filesystem::path pages_path() const;
  std::filesystem::path catalog_path() const;
  /// The generation's own folder: the place for temporary files, and for any others that are to be
  /// published with it, which their writers must sync.
  const std::filesystem::path& folder() const { return folder_; }

  /// Call once both stores are finished. Afterwards the generation is current and durable, and the
  /// older ones are gone.
  void publish();

 private:
  void take_lock(const Patience& patience);
  void prepare(const StagingOptions& options);
  void discard() noexcept;

  FileSystem& files_;
  std::filesystem::path directory_;
  std::filesystem::path folder_;
  uint64_t load_id_ = 0;
  std::vector<std::filesystem::path> created_;  // directories, the outermost first
  std::unique_ptr<DatabaseLock> lock_;
  bool published_ = false;
};

/// Both stores of the generation that was current at opening. They stay readable when it is gone.
class Generation {
 public:
  struct Options {
    size_t catalog_cache_bytes = size_t{8} << 20;
    bool direct = false;
  };

  /// Throws NotFound where there is no database.
  Generation(const std::filesystem::path& directory, const Options& options, FileSystem& files);
  /// Opens a staged generation whose stores are finished, whether it is published or not.
  Generation(const Staging& staging, const Options& options);

  const std::filesystem::path& directory() const { return directory_; }
  std::filesystem::path folder() const;
  const PageFile& pages() const { return *pages_; }
  Catalog& catalog() const { return *catalog_; }
  /// False once another generation has been published, or the database has been removed.
  bool is_current() const;

 private:
  void open(uint64_t load_id, const Options& options);

  FileSystem& files_;
  std::filesystem::path directory_;
  std::unique_ptr<PageFile> pages_;
  std::unique_ptr<Catalog> catalog_;
};

}  // namespace kith::storage
