// Loads and appends of files.
#pragma once

#include <filesystem>

#include "kith/loader.h"
#include "tools/service/options.h"

namespace kith::service {

struct LoadRequest {
  Inputs inputs;
  LoadOptions options;
  bool dry_run = false;
  bool append = false;
};

void declare(Options& options, LoadRequest& request);
LoadReport run(const std::filesystem::path& directory, LoadRequest request, const Call& call);
/// Appends, whatever LoadRequest::append says.
LoadReport run(Writer& writer, LoadRequest request, const Call& call);

}  // namespace kith::service
