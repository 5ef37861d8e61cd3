#include "tools/cli/generate_arguments.h"

#include <fmt/format.h>

#include "kith/formats.h"
#include "tools/cli/process.h"

namespace kith::cli {

void declare_destination(Arguments& arguments, generate::Destination& destination) {
  arguments.positional("FOLDER", destination.folder, "Where the files go");
  arguments.flag("overwrite", destination.overwrite, "Replace files that are there");
}

generate::Destination watched(generate::Destination destination) {
  destination.stop = stop_on_interrupt();
  destination.progress = [](double done) { show_progress("generating", done); };
  return destination;
}

void print_written(const std::vector<generate::WrittenFile>& files) {
  for (const auto& [path, rows] : files) {
    print(fmt::format("{:>10} rows  {}\n", rows, printable(path.string())));
  }
}

}  // namespace kith::cli
