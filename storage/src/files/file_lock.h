#pragma once

#include <filesystem>
#include <memory>

#include "kith/storage/file_system.h"

namespace kith::storage {

/// The real file system's lock().
std::unique_ptr<File> lock_in_this_process(const std::filesystem::path& path);

}  // namespace kith::storage
