// A load's options: how they are checked, and how a database keeps them for its compactions.
#pragma once

#include <filesystem>

#include "kith/loader.h"
#include "storage/src/layout/manifest.h"

namespace kith {

/// Throws InvalidArgument with the rule, unless it holds.
void require_option(bool holds, const char* rule);
/// The same options, with their `file_system` set. Throws InvalidArgument.
LoadOptions checked_options(LoadOptions options);
/// Unless one is named, it lies beside the directory, where it outlives a failed load and is in no
/// later one's way.
LoadOptions with_bad_rows_file(LoadOptions options, const std::filesystem::path& directory);

/// For planar data: turns the lengths and speeds that were given in metres into the plane's unit.
void measure_on_plane(Inputs& inputs, LoadOptions& options);

LoadSettings settings_of(const LoadOptions& options);
/// The way back. The page size is not in the manifest.
LoadOptions options_of(const Manifest& manifest);

}  // namespace kith
