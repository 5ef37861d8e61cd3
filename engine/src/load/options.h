// A load's options: how they are checked, and how a database keeps them for its compactions.
#pragma once

#include <filesystem>

#include "kith/load.h"
#include "storage/src/layout/manifest.h"

namespace kith {

/// The same options, with their `file_system` set. Throws InvalidArgument.
LoadOptions checked_options(LoadOptions options);
/// Names the file of bad rows, if the options do not. It lies beside the directory, so that it
/// outlives a failed load and does not block the next.
LoadOptions with_bad_rows_file(LoadOptions options, const std::filesystem::path& directory);

/// Removes the file if it is one of bad rows, and returns whether it was.
bool remove_bad_rows_file(const std::filesystem::path& path, storage::FileSystem& files);

/// For planar data: converts a length that is in metres. `option` names it in a refusal.
void to_plane_unit(std::string_view option, std::optional<Length>& length,
                   std::optional<double> plane_unit);
/// Throws InvalidArgument.
void check_rules(const Rules& rules);
/// The rules that the options set.
Rules rules_in(const LoadOptions& options);

LoadSettings settings_of(const IndexOptions& index, const Rules& rules);
IndexOptions index_options_of(const LoadSettings& settings);

}  // namespace kith
