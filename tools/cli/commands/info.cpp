#include "tools/cli/arguments.h"
#include "tools/cli/process.h"

namespace kith::cli {

int info_command(Arguments& arguments) {
  std::string directory;
  Format format = Format::Text;
  arguments.database(directory);
  declare_text_or_json(arguments, format);
  arguments.example("kith info town.db");
  arguments.example("kith info town.db --format json");
  arguments.parse();

  print(format_info(Database(directory).info(), format));
  return 0;
}

}  // namespace kith::cli
