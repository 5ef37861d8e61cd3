#include <unistd.h>

#include "tools/cli/arguments.h"
#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/service/loading.h"

namespace kith::cli {

int load_command(Arguments& arguments) {
  std::string directory;
  service::LoadRequest request;
  Format format = Format::Text;
  arguments.database(directory);
  declare(arguments, request);
  arguments.heading("Output");
  declare_text_or_json(arguments, format);
  arguments.example("kith load town.db --folder town");
  arguments.example(
      "kith load city.db --friends edges.txt.gz --checkins checkins.txt.gz \\\n"
      "      --roads city.osm.pbf --learn-influence");
  arguments.parse();

  const LoadReport report = run(directory, std::move(request), command_call());
  warn_of_units(arguments, report.database.on_globe, RoadCost::Length);
  // The report has them too, but a script that keeps or discards it must still show them.
  if (::isatty(STDOUT_FILENO) == 0) warn(report.warnings);
  print(format_report(report, format));
  return 0;
}

}  // namespace kith::cli
