#include "kith/database.h"
#include "tools/cli/arguments.h"
#include "tools/cli/process.h"
#include "tools/formats/command_formats.h"
#include "tools/service/shared_options.h"

namespace kith::cli {

int distance_command(Arguments& arguments) {
  std::string directory;
  std::string u;
  std::string v;
  Format format = Format::Text;
  arguments.database(directory);
  arguments.positional("U", u, "A user's id");
  arguments.positional("V", v, "Another user's id");
  declare_text_or_json(arguments, format);
  arguments.note(
      "Prints the mean distance over all pairs of the two users' check-ins, in metres, the planar "
      "data's own unit, or seconds after a load with --cost time. It is inf if either has no "
      "check-in or some pair has no route.");
  arguments.example("kith distance town.db ann bo");
  arguments.parse();

  print(format_mean_distance(Database(directory).distance(u, v), format));
  return 0;
}

}  // namespace kith::cli
