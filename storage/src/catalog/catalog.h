// Sorted keys and values in one compressed RocksDB table file, built in bulk and never
// changed.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

namespace kith::storage {

class File;
class FileSystem;

/// The format of a whole database, which its catalog states. Page files, which other programs
/// write too, have a version of their own.
inline constexpr uint32_t kDatabaseVersion = 3;

class CatalogWriter {
 public:
  CatalogWriter(const std::filesystem::path& path, uint64_t load_id, FileSystem& files);
  ~CatalogWriter();

  /// Keys must ascend bytewise, and none may be empty.
  void put(std::string_view key, std::string_view value);
  void finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Thread-safe. Its block cache of `cache_bytes` is all the memory that it uses for the file.
class Catalog {
 public:
  /// With `direct`, reads bypass the operating system's cache.
  Catalog(const std::filesystem::path& path, size_t cache_bytes, FileSystem& files,
          bool direct = false);
  ~Catalog();

  uint64_t load_id() const;
  uint32_t format_version() const;
  uint64_t file_size() const;
  void clear_cache();
  /// Reads every block. Throws ErrorKind::Corrupt, with the file, if any byte has changed.
  void verify(const std::stop_token& stop = {}) const;
  /// Writes its bytes as they are, and does not sync them.
  void copy_to(File& copy, const std::stop_token& stop = {}) const;

 private:
  friend class CatalogReader;
  struct State;
  std::unique_ptr<State> state_;
};

/// By key: kEntryPut and the new value, or nothing for an entry that is deleted.
using CatalogEdits = std::map<std::string, std::string, std::less<>>;
inline constexpr char kEntryPut = '+';

/// Edits that override a catalog's entries.
struct CatalogOverlay {
  const CatalogEdits* recent = nullptr;
  /// Tables of earlier edits, the newest first.
  std::vector<const Catalog*> layers;
};

struct CatalogCounts {
  uint64_t lookups = 0;  ///< Gets and seeks.
  uint64_t reads = 0;    ///< Blocks read for them, or their bytes in pages if that is more.
};

/// Reads the catalog for one thread. What it returns is valid until its next call.
class CatalogReader {
 public:
  struct Entry {
    std::string_view key;
    std::string_view value;
  };

  /// Only get() and for_each() see `overlay`, which must outlive this.
  CatalogReader(const Catalog& catalog, uint32_t page_size,
                const CatalogOverlay* overlay = nullptr);
  ~CatalogReader();

  std::optional<std::string_view> get(std::string_view key);
  /// The first entry at or after `key`.
  std::optional<Entry> seek(std::string_view key);
  std::optional<Entry> next();
  /// Visits the entries whose keys begin with `prefix`, in order from the key `from` on, until
  /// `visit` returns false. `visit` may use this reader.
  void for_each(std::string_view prefix, std::string_view from,
                const std::function<bool(const Entry&)>& visit) const;

  CatalogCounts counts() const;

 private:
  struct Scan;

  std::optional<std::string_view> find_edit(std::string_view key);

  const Catalog& catalog_;
  uint32_t page_size_;
  const CatalogOverlay* overlay_;
  std::vector<std::unique_ptr<CatalogReader>> layers_;  // made as they are needed
  uint64_t lookups_ = 0;
  std::unique_ptr<Scan> scan_;  // made by the first look-up
};

}  // namespace kith::storage
