#include <unistd.h>

#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/formats/command_formats.h"
#include "tools/options/common_arguments.h"
#include "tools/options/load_job.h"

namespace kith::cli {

int load_command(Arguments& arguments) {
  std::string directory;
  LoadJob job;
  Format format = Format::Text;
  declare_database(arguments, directory);
  declare_load(arguments, job);
  arguments.heading("Output");
  declare_text_or_json(arguments, format);
  arguments.example("kith load town.db --folder town");
  arguments.example(
      "kith load city.db --friends edges.txt.gz --checkins checkins.txt.gz \\\n"
      "      --roads city.osm.pbf --learn-influence");
  arguments.parse();

  job.options.stop = stop_on_interrupt();
  job.options.progress = [](std::string_view stage, double done) { show_progress(stage, done); };
  const LoadReport report = with_flags(run_load(directory, std::move(job)));
  warn_of_units(arguments, report.database.on_globe, RoadCost::Length);
  // The report has them too, but a script that keeps or discards it must still show them.
  if (::isatty(STDOUT_FILENO) == 0) {
    for (const std::string& warning : report.warnings) tell("warning: " + warning);
  }
  print(format_report(report, format));
  return 0;
}

}  // namespace kith::cli
