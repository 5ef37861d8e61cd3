#pragma once

#include <filesystem>
#include <memory>

#include "kith/storage/file_system.h"

namespace kith::storage {

/// Implements FileSystem::lock() for the real file system.
std::unique_ptr<File> lock_in_this_process(const std::filesystem::path& path);
/// Implements FileSystem::is_locked().
bool is_locked_by_anyone(const std::filesystem::path& file);

}  // namespace kith::storage
