// Loads and appends of files, and alterations.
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

struct AlterRequest {
  /// The new roads, if any, and how to read them.
  Inputs map;
  Alteration alteration;
  CompactOptions options;
};

void declare(Options& options, AlterRequest& request);
LoadReport run(Writer& writer, AlterRequest request, const Call& call);

}  // namespace kith::service
