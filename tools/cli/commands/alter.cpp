#include <unistd.h>

#include "tools/cli/arguments.h"
#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/service/loading.h"
#include "tools/service/writing.h"

namespace kith::cli {

int alter_command(Arguments& arguments) {
  std::string directory;
  service::AlterRequest request;
  WriterOptions writing;
  Format format = Format::Text;
  arguments.database(directory);
  declare(arguments, request);
  declare(arguments, writing);
  declare_text_or_json(arguments, format);
  arguments.note(
      "The rules that are not given stay. Queries go on meanwhile, and a failure changes nothing. "
      "Only --exclude-categories drops any facts.");
  arguments.example("kith alter town.db --snap-limit 2km --add-topic music");
  arguments.example("kith alter city.db --roads region.osm.pbf");
  arguments.parse();

  const service::Call call = command_call();
  writing.stop = call.stop;
  Writer writer(directory, writing);
  const LoadReport report = run(writer, std::move(request), call);
  warn_of_units(arguments, report.database.on_globe, RoadCost::Length);
  if (::isatty(STDOUT_FILENO) == 0) warn(report.warnings);
  print(format_report(report, format));
  return 0;
}

}  // namespace kith::cli
