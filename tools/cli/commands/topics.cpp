#include "tools/service/topics.h"

#include "tools/cli/arguments.h"
#include "tools/cli/process.h"

namespace kith::cli {

int topics_command(Arguments& arguments) {
  std::string directory;
  service::TopicsRequest request;
  Format format = Format::Text;
  arguments.database(directory);
  declare(arguments, request);
  arguments.heading("Options");
  declare_text_or_json(arguments, format);
  arguments.note("With `about` or `item`, it also shows the weights that a query would use.");
  arguments.example("kith topics town.db");
  arguments.example("kith topics town.db --between ann bo");
  arguments.parse();

  print(run(Database(directory), request).format(format));
  return 0;
}

}  // namespace kith::cli
