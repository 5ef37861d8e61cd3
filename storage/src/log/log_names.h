// The log's files in a generation's folder.
#pragma once

#include <string_view>

namespace kith::storage {

/// It exists once the database has a commit.
inline constexpr std::string_view kLogName = "changes.log";
inline constexpr std::string_view kNextLogName = "changes.log.new";
/// An empty file, created after the first log, so that a lost log is not mistaken for no changes.
inline constexpr std::string_view kChangedName = "CHANGED";

}  // namespace kith::storage
