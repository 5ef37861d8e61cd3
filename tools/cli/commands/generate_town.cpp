#include "tools/cli/generate_arguments.h"
#include "tools/generate/town.h"

namespace kith::cli {

int generate_town_command(Arguments& arguments) {
  generate::Destination destination;
  generate::TownOptions town;
  declare_destination(arguments, destination);
  arguments.add("users", "N", town.users, "From 10 to 100000000 (default 5000)");
  arguments.add("seed", "N", town.seed, "The same seed gives the same files (default 1)");
  arguments.add("queries", "N", town.queries, "How many queries to write (default 200)");
  arguments.flag("planar", town.planar, "Write x and y in metres, not latitude and longitude");
  arguments.flag("times", town.times, "Give each check-in a time in 2024, for windows");
  arguments.flag("actions", town.actions,
                 "Add outings with a line of text, and who signed up when, to learn from");
  arguments.note(
      "A user has about 10 arcs, 10 check-ins and one road node, at any size. The topics are "
      "sport, food and culture. The queries in queries.jsonl are at the paper's defaults, and are "
      "chosen to have answers.");
  arguments.example("kith generate town town --users 30000");
  arguments.example("kith load town.db --folder town");
  arguments.parse();

  print_written(generate::write_town(town, watched(destination)));
  return 0;
}

}  // namespace kith::cli
