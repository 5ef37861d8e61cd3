// A load as its flags describe it.
#pragma once

#include <filesystem>

#include "kith/loader.h"
#include "tools/options/arguments.h"

namespace kith::cli {

struct LoadJob {
  Inputs inputs;
  /// Holds the tables that `inputs` lacks, in the clean layout.
  std::filesystem::path folder;
  LoadOptions options;
  bool dry_run = false;
};

void declare_load(Arguments& arguments, LoadJob& job);
LoadReport run_load(const std::filesystem::path& directory, LoadJob job);

}  // namespace kith::cli
