// What the subcommands that generate a network share.
#pragma once

#include <vector>

#include "tools/cli/arguments.h"
#include "tools/generate/folder_writer.h"

namespace kith::cli {

/// FOLDER and --overwrite
void declare_destination(Arguments& arguments, generate::Destination& destination);
/// The same destination, with a progress bar and Ctrl-C.
generate::Destination watched(generate::Destination destination);
void print_written(const std::vector<generate::WrittenFile>& files);

}  // namespace kith::cli
