#include "kith/export.h"

#include "tools/cli/process.h"
#include "tools/formats/command_formats.h"
#include "tools/options/common_arguments.h"

namespace kith::cli {

int export_command(Arguments& arguments) {
  std::string directory;
  std::string folder;
  ExportOptions options;
  declare_database(arguments, directory);
  arguments.positional("FOLDER", folder, "Where the files go");
  arguments.flag("--truss", options.truss,
                 "Also write friendships.csv, with each friendship's truss number");
  arguments.flag("--distance", options.distance,
                 "Also write friendships.csv, with each two friends' distance");
  arguments.flag("--overwrite", options.overwrite, "Replace the files of an earlier export");
  arguments.note("Prints the command that loads the files into a database with the same answers.");
  arguments.example("kith export town.db town-csv --truss --distance");
  arguments.parse();

  options.stop = stop_on_interrupt();
  const ExportReport report = export_csv(Database(directory), folder, options);
  for (const std::string& warning : report.warnings) tell("warning: " + warning);
  std::string command = "kith load NEW_DB";
  for (const std::string& word : report.load_arguments) command += ' ' + shell_word(word);
  print(command + '\n');
  return 0;
}

}  // namespace kith::cli
