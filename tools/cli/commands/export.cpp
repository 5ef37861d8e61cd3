#include "tools/cli/arguments.h"
#include "tools/cli/process.h"
#include "tools/formats/command_formats.h"
#include "tools/service/writing.h"

namespace kith::cli {

int export_command(Arguments& arguments) {
  std::string directory;
  std::string folder;
  ExportOptions options;
  arguments.database(directory);
  arguments.positional("FOLDER", folder, "Where the files go");
  declare(arguments, options);
  arguments.note("Prints the command that loads the files into a database with the same answers.");
  arguments.example("kith export town.db town-csv --truss --distance");
  arguments.parse();

  const service::Call call = command_call();
  const ExportReport report = run(Database(directory), folder, options, call);
  warn(report.warnings);
  std::string command = "kith load NEW_DB";
  for (const std::string& word : report.load_arguments) command += ' ' + shell_word(word);
  print(command + '\n');
  return 0;
}

}  // namespace kith::cli
