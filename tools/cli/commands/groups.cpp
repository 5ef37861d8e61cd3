#include "tools/cli/arguments.h"
#include "tools/cli/files.h"
#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/service/guidance.h"

namespace kith::cli {

int groups_command(Arguments& arguments) {
  std::string directory;
  service::GroupsRequest request{.style = {.format = Format::Text, .brief = prints_to_terminal()}};
  request.read_file = [](const std::string& path) {
    constexpr size_t kLongestList = size_t{256} << 20;
    return LineReader(path, kLongestList).whole_text();
  };
  OpenOptions open;
  arguments.database(directory);
  declare(arguments, request);
  declare_pool(arguments, open);
  arguments.note("`max_steps` bounds each search, and `timeout` all of them together.");
  arguments.example("kith groups town.db -k 4 --max-distance 2mi --max-groups 20");
  arguments.example(
      "kith groups nyc.db --near 40.73,-73.99 --within 1km --min-visits 2 --format csv");
  arguments.example("kith groups town.db -k 4 --max-size 8 --since spring.json");
  arguments.parse();

  const service::Call call = command_call();
  const Database database(directory, open);
  const Info info = database.info();
  warn_of_units(arguments, info.on_globe, info.cost);
  const service::GroupsReply reply = run(database, request, call);
  show_progress("");
  warn(reply.groups.warnings);
  if (request.style.format != Format::Text && request.style.format != Format::Json) {
    // These formats go to a file, where nobody would notice at once.
    if (const std::string& cause = reply.groups.stopped_by; !cause.empty()) {
      tell("warning: the search was stopped (" + cause + "), so groups may be missing");
    } else if (reply.groups.groups.empty()) {
      tell("warning: there is no group within these limits");
    }
  }
  print(reply.format());
  if (reply.groups.groups.empty() && !request.suggest && request.style.format == Format::Text) {
    print("Add --suggest to see the smallest changes that give a group.\n");
  }
  return 0;
}

}  // namespace kith::cli
