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

/// For planar data: converts a length that is in metres. `option` names it in a refusal.
void to_plane_unit(std::string_view option, std::optional<Length>& length,
                   std::optional<double> plane_unit);
/// The radius for keep_near_home(), or none if all check-ins count.
std::optional<double> home_radius_of(const LoadOptions& options);
double snap_limit_of(const LoadOptions& options, bool on_globe);

LoadSettings settings_of(const LoadOptions& options);
/// The inverse of settings_of(). The page size is not in the manifest.
LoadOptions options_of(const Manifest& manifest);

}  // namespace kith
