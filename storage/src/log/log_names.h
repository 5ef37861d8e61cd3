// The log's files in a generation's folder, and its writer's lock.
#pragma once

#include <string_view>

namespace kith::storage {

/// It exists once the database has a commit.
inline constexpr std::string_view kLogName = "changes.log";
inline constexpr std::string_view kNextLogName = "changes.log.new";
/// An empty file, created after the first log, so that a lost log is not mistaken for no changes.
inline constexpr std::string_view kChangedName = "CHANGED";
/// An empty file beside the generations' folders. A load or a writer locks it.
inline constexpr std::string_view kLockName = "LOCK";

}  // namespace kith::storage
