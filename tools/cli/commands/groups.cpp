#include "kith/guide_formats.h"
#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/options/common_arguments.h"

namespace kith::cli {

int groups_command(Arguments& arguments) {
  std::string directory;
  Query limits;
  GroupOptions options;
  OpenOptions open;
  Format format = Format::Text;
  const auto set_near = [&options](const std::string& text) {
    const std::vector<std::string> parts = parse_list(text);
    if (parts.size() != 2) bad_usage("give two numbers, such as 40.73,-73.99");
    options.near = Point{parse_number(parts[0]), parse_number(parts[1])};
  };
  declare_database(arguments, directory);
  arguments.heading("Who");
  arguments.custom("--near", "LAT,LON", set_near,
                   "A place, or X,Y for planar data (default: cover the whole database)");
  declare_limit(arguments, "--within", options.within, options.within_measure,
                "Each member's mean distance to that place is at most this, such as 1km or 15min");
  arguments.list("--without", "ID,ID", limits.without, "Users who may not be members");
  arguments.heading("Limits");
  arguments.option("--min-size", "N", options.min_size, "List no smaller group (default 2)");
  arguments.option("--max-groups", "N", options.max_groups, "List only the first N");
  declare_limits(arguments, limits);
  arguments.heading("Output and cost");
  declare_text_or_json(arguments, format);
  declare_threads(arguments, options.threads);
  declare_pool(arguments, open);
  arguments.note("--max-steps bounds each search, and --timeout all of them together.");
  arguments.example("kith groups nyc.db --near 40.73,-73.99 --within 1.5mi --min-size 4");
  arguments.example("kith groups town.db -k 4 --max-distance 2mi --max-groups 20");
  arguments.parse();
  if (options.near.has_value() != options.within.has_value()) {
    bad_usage("--near and --within go together");
  }

  options.stop = stop_on_interrupt();
  options.progress = [](std::string_view stage, double done) { show_progress(stage, done); };
  const Database database(directory, open);
  const Info info = database.info();
  warn_of_units(arguments, info.on_globe, info.cost);
  if (options.near && info.on_globe) std::swap(options.near->x, options.near->y);
  const Groups groups = find_groups(database, limits, options);
  show_progress("");
  for (const std::string& warning : groups.warnings) tell("warning: " + warning);
  print(format_groups(database, limits, options, groups, format));
  return 0;
}

}  // namespace kith::cli
