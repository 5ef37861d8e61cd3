#include <fmt/format.h>

#include "tools/cli/arguments.h"
#include "tools/cli/process.h"

namespace kith::cli {

int check_command(Arguments& arguments) {
  std::string directory;
  arguments.database(directory);
  arguments.note(
      "Verifies every checksum, every reference between tables and every bound of the index.");
  arguments.example("kith check town.db");
  arguments.parse();

  const std::stop_token stop = stop_on_interrupt();
  const Database database(directory);
  show_progress("checking");
  database.check(stop);
  show_progress("");
  const Info info = database.info();
  print(fmt::format("{} is sound: {} pages and a catalog of {} bytes were checked.\n",
                    printable(directory), info.page_file_bytes / info.page_size,
                    info.catalog_bytes));
  return 0;
}

}  // namespace kith::cli
