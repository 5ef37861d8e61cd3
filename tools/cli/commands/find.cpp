#include "tools/cli/arguments.h"
#include "tools/cli/process.h"
#include "tools/formats/command_formats.h"
#include "tools/service/finding.h"

namespace kith::cli {

int find_command(Arguments& arguments) {
  std::string directory;
  service::FindRequest request;
  Format format = Format::Text;
  arguments.database(directory);
  arguments.positional("TEXT", request.text, "A part of a name, in any letter case");
  declare(arguments, request.options);
  declare_text_or_json(arguments, format);
  arguments.example("kith find town.db jazz");
  arguments.parse();

  const service::Call call = command_call();
  const Database database(directory);
  print(format_matches(database.info(), run(database, request, call), format));
  return 0;
}

}  // namespace kith::cli
