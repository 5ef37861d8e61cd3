#include <fmt/format.h>

#include "kith/database.h"
#include "tools/cli/arguments.h"
#include "tools/cli/process.h"

namespace kith::cli {

int distance_command(Arguments& arguments) {
  std::string directory;
  std::string u;
  std::string v;
  arguments.database(directory);
  arguments.positional("U", u, "A user's id");
  arguments.positional("V", v, "Another user's id");
  arguments.note(
      "Prints the mean distance over all pairs of the two users' check-ins, in metres, the planar "
      "data's own unit, or seconds after a load with --cost time. It is inf if either has no "
      "check-in or some pair has no route.");
  arguments.example("kith distance town.db ann bo");
  arguments.parse();

  print(fmt::format("{:.9g}\n", Database(directory).distance(u, v)));
  return 0;
}

}  // namespace kith::cli
