#include <fmt/format.h>

#include "tools/cli/arguments.h"
#include "tools/cli/process.h"
#include "tools/service/writing.h"

namespace kith::cli {

int compact_command(Arguments& arguments) {
  std::string directory;
  WriterOptions writing;
  CompactOptions options;
  arguments.database(directory);
  declare(arguments, options);
  declare(arguments, writing);
  arguments.note(
      "Queries go on meanwhile. Afterwards no file of the database holds what changes removed.");
  arguments.example("kith compact town.db");
  arguments.parse();

  const service::Call call = command_call();
  writing.stop = call.stop;
  Writer writer(directory, writing);
  warn(run(writer, options, call));
  print(fmt::format("{} is compacted, at sequence {}.\n", printable(directory), writer.sequence()));
  return 0;
}

}  // namespace kith::cli
