// A database directory holds
//
//   CURRENT                the name of the published generation
//   CURRENT.new            the name of one that is being built, if any
//   LOCK                   an empty file, which the one writer locks
//   gen-<load id>/pages
//   gen-<load id>/catalog.sst
//   gen-<load id>/...      the log and the layers of its changes, if any
#pragma once

#include <cstdint>
#include <exception>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "kith/storage/file_system.h"
#include "storage/src/log/log_names.h"

namespace kith::storage {

inline constexpr std::string_view kCurrentName = "CURRENT";
inline constexpr std::string_view kNextCurrentName = "CURRENT.new";
inline constexpr std::string_view kPagesName = "pages";
inline constexpr std::string_view kCatalogName = "catalog.sst";

std::string generation_name(uint64_t load_id);
std::optional<uint64_t> parse_generation_name(std::string_view name);

/// Syncs the directory if CURRENT may have been renamed since its last sync. A reader calls this
/// before it shows a commit that only the new generation holds, as a large append's.
void settle_current(const std::filesystem::path& directory, FileSystem& files);

/// NFS and FUSE give such a name to a file that is removed while it is open, until it is closed.
bool is_removed_but_open(std::string_view name);

/// The load id in CURRENT or CURRENT.new, or none if the file holds something else.
std::optional<uint64_t> read_current(const std::filesystem::path& directory, FileSystem& files,
                                     std::string_view name = kCurrentName);

/// Makes a path absolute if it can, so that a change of working directory does not affect it.
std::filesystem::path absolute_path(const std::filesystem::path& path);

/// Runs `work`, and returns whether it threw NotFound. Other failures pass through.
template <class Work>
bool throws_not_found(Work work) {
  try {
    work();
    return false;
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::NotFound) throw;
    return true;
  }
}

/// Runs a clean-up and returns whether it succeeded. The next load repeats one that failed.
template <class Work>
bool best_effort(Work work) noexcept {
  try {
    work();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace kith::storage
