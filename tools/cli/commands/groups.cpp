#include "kith/guide_formats.h"
#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/options/common_arguments.h"
#include "tools/options/question_arguments.h"

namespace kith::cli {

int groups_command(Arguments& arguments) {
  std::string directory;
  Query limits;
  GroupOptions options;
  OpenOptions open;
  AnswerStyle style{.format = Format::Text, .brief = prints_to_terminal()};
  declare_database(arguments, directory);
  arguments.heading("Limits");
  arguments.list("--without", "ID,ID", limits.without, "Users who may not be members");
  declare_group_sizes(arguments, options);
  declare_limits(arguments, limits);
  declare_narrowing(arguments, limits);
  arguments.heading("Output and cost");
  declare_answer_format(arguments, style.format);
  declare_meet(arguments, options.meet);
  declare_disclosure(arguments, style);
  arguments.flag("--details", style.matrices, "Add each group's ties and matrices to JSON");
  declare_threads(arguments, options.threads);
  declare_pool(arguments, open);
  arguments.note("--max-steps bounds each search, and --timeout all of them together.");
  arguments.example("kith groups town.db -k 4 --max-distance 2mi --max-groups 20");
  arguments.example(
      "kith groups nyc.db --near 40.73,-73.99 --within 1km --min-visits 2 --format csv");
  arguments.parse();
  check_place_flags(arguments);

  options.stop = stop_on_interrupt();
  options.progress = [](std::string_view stage, double done) { show_progress(stage, done); };
  const Database database(directory, open);
  const Info info = database.info();
  warn_of_units(arguments, info.on_globe, info.cost);
  orient_place(limits, info.on_globe);
  const Groups groups = find_groups(database, limits, options);
  show_progress("");
  for (const std::string& warning : groups.warnings) tell("warning: " + warning);
  if (style.format != Format::Text && style.format != Format::Json) {
    // These formats go to a file, where nobody would notice at once.
    if (!groups.stopped_by.empty()) {
      tell("warning: the search was stopped (" + groups.stopped_by + "), so groups may be missing");
    } else if (groups.groups.empty()) {
      tell("warning: there is no group within these limits");
    }
  }
  print(format_styled_groups(database, limits, options, groups, style));
  return 0;
}

}  // namespace kith::cli
