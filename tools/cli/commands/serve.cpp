#include <fmt/format.h>

#include <cstdlib>

#include "tools/cli/arguments.h"
#include "tools/cli/process.h"
#include "tools/server/server.h"

namespace kith::cli {

int serve_command(Arguments& arguments) {
  server::Settings settings;
  arguments.database(settings.directory);
  declare(arguments, settings);
  arguments.note(
      "The first line holds the page's address, with a random token that every request needs. To "
      "choose the token, set KITH_TOKEN; it is then not printed. /openapi.json describes the API.");
  arguments.example("kith serve town.db");
  arguments.example("kith serve town.db --write --reveal keywords,metadata");
  arguments.parse();

  const char* given_token = std::getenv("KITH_TOKEN");  // NOLINT(concurrency-mt-unsafe)
  settings.token = given_token != nullptr ? given_token : "";
  const bool prints_token = settings.token.empty();
  settings.log = [](std::string_view line) { tell(line.substr(0, line.find('\n'))); };
  const std::stop_token stop = stop_on_interrupt();
  settings.writing.stop = stop;
  server::Server server(std::move(settings));
  // A browser sends nobody what follows the #, so the token reaches no log and no Referer.
  print(
      fmt::format("Open {}{}\n", server.address(), prints_token ? "#token=" + server.token() : ""));
  flush_output();
  if (!server.is_loopback()) {
    tell("warning: other machines can connect, and nothing is encrypted: use a proxy with TLS");
  }
  if (prints_to_terminal()) tell("Ctrl-C stops the server.");
  server.run(stop);
  return 0;
}

}  // namespace kith::cli
