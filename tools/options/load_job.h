// A load as its flags describe it.
#pragma once

#include <filesystem>

#include "kith/writer.h"
#include "tools/options/arguments.h"

namespace kith::cli {

struct LoadJob {
  Inputs inputs;
  /// Holds the tables that `inputs` lacks, in the clean layout.
  std::filesystem::path folder;
  LoadOptions options;
  bool dry_run = false;
  bool append = false;
};

void declare_load(Arguments& arguments, LoadJob& job);
LoadReport run_load(const std::filesystem::path& directory, LoadJob job);
/// Takes no roads from the job's folder.
LoadReport run_append(Writer& writer, const LoadJob& job);

}  // namespace kith::cli
