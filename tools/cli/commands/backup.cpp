#include <fmt/format.h>

#include "tools/cli/arguments.h"
#include "tools/cli/process.h"

namespace kith::cli {

int backup_command(Arguments& arguments) {
  std::string directory;
  std::string folder;
  arguments.database(directory);
  arguments.positional("FOLDER", folder, "A new or empty directory, which becomes a database");
  arguments.note(
      "Copies one snapshot and checks the copy, while writers and loads go on. "
      "The copy is compacted, so it holds nothing that was removed.");
  arguments.example("kith backup town.db backups/monday.db");
  arguments.parse();

  const std::stop_token stop = stop_on_interrupt();
  const Database database(directory);
  show_progress("copying and checking");
  database.backup(folder, stop);
  show_progress("");
  print(fmt::format("{} is a checked copy of {}, at sequence {}.\n", printable(folder),
                    printable(directory), database.sequence()));
  return 0;
}

}  // namespace kith::cli
