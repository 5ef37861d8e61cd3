#include "tools/cli/arguments.h"
#include "tools/cli/process.h"
#include "tools/formats/command_formats.h"
#include "tools/service/listing.h"

namespace kith::cli {

int users_command(Arguments& arguments) {
  std::string directory;
  UserListing listing;
  Format format = Format::Text;
  arguments.database(directory);
  declare(arguments, listing);
  declare_text_or_json(arguments, format);
  arguments.note(
      "Prints one id a line, in the order of their bytes. Control characters in an id are escaped; "
      "JSON has it exactly.");
  arguments.example("kith users town.db --prefix a --limit 20");
  arguments.example("kith users town.db --where email=ann@example.org");
  arguments.parse();

  const std::vector<std::string> ids = Database(directory).list_users(listing);
  if (format == Format::Json) {
    print(format_ids(ids));
    return 0;
  }
  for (const std::string& id : ids) print(printable(id) + '\n');
  return 0;
}

}  // namespace kith::cli
