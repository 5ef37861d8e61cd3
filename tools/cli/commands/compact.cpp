#include <fmt/format.h>

#include "kith/writer.h"
#include "tools/cli/process.h"
#include "tools/options/common_arguments.h"

namespace kith::cli {

int compact_command(Arguments& arguments) {
  std::string directory;
  WriterOptions writing;
  CompactOptions options;
  declare_database(arguments, directory);
  arguments.flag("--learn-influence", options.learn_influence,
                 "Score influence anew from the venues that friends share");
  declare_compaction_memory(arguments, writing.memory);
  declare_threads(arguments, options.threads);
  arguments.note(
      "Queries go on meanwhile. Afterwards no file of the database holds what changes removed.");
  arguments.example("kith compact town.db");
  arguments.parse();

  options.stop = stop_on_interrupt();
  options.progress = [](std::string_view stage, double done) { show_progress(stage, done); };
  Writer writer(directory, writing);
  const std::vector<std::string> warnings = writer.compact(options);
  show_progress("");
  for (const std::string& warning : warnings) tell("warning: " + warning);
  print(fmt::format("{} is compacted, at sequence {}.\n", printable(directory), writer.sequence()));
  return 0;
}

}  // namespace kith::cli
