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

namespace kith::storage {

inline constexpr std::string_view kCurrentName = "CURRENT";
inline constexpr std::string_view kNextCurrentName = "CURRENT.new";
inline constexpr std::string_view kLockName = "LOCK";
inline constexpr std::string_view kPagesName = "pages";
inline constexpr std::string_view kCatalogName = "catalog.sst";

std::string generation_name(uint64_t load_id);
std::optional<uint64_t> parse_generation_name(std::string_view name);

/// NFS and FUSE give such a name to a file that is removed while it is open, until it is closed.
bool is_removed_but_open(std::string_view name);

/// The load id that CURRENT or its successor gives, or none if it holds something else.
std::optional<uint64_t> read_current(const std::filesystem::path& directory, FileSystem& files,
                                     std::string_view name = kCurrentName);

/// The same path, in a form that outlasts a change of working directory.
std::filesystem::path lasting_path(const std::filesystem::path& path);

/// Whether `work` met a missing path. Other failures pass through.
template <class Work>
bool finds_nothing(Work work) {
  try {
    work();
    return false;
  } catch (const Error& error) {
    if (error.kind() != ErrorKind::NotFound) throw;
    return true;
  }
}

/// For tidying up, which the next load does again if it fails.
template <class Work>
bool try_to(Work work) noexcept {
  try {
    work();
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace kith::storage
