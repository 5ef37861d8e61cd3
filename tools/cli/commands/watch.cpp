#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <optional>
#include <utility>

#include "kith/guide_formats.h"
#include "kith/messages.h"
#include "tools/cli/arguments.h"
#include "tools/cli/files.h"
#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/service/watching.h"

namespace kith::cli {
namespace {

/// Calls take(line, its number among those that are not blank).
template <class Take>
void for_each_line(const std::string& path, Take take) {
  LineReader reader(path, service::JsonWatcher::kLongestLine);
  uint64_t number = 0;
  for (auto lines = reader.next_lines(); !lines.empty(); lines = reader.next_lines()) {
    for (const std::string& line : lines) take(line, ++number);
  }
}

service::EarlierEvents read_earlier_events(const std::string& path) {
  service::EarlierEvents earlier;
  for_each_line(path, [&](const std::string& line, uint64_t number) {
    try {
      earlier.read(line);
    } catch (const Error& error) {
      throw Error(error.kind(),
                  fmt::format("`resume`: line {} of {}: {}", number, quote(path), error.what()));
    }
  });
  // Where the output goes on in the same file, it must not be joined to a line that was cut short.
  std::error_code unknown;
  if (std::filesystem::equivalent(path, "/dev/stdout", unknown)) {
    std::ifstream file(path);
    if (file.seekg(-1, std::ios::end) && file.get() != '\n') print("\n");
  }
  return earlier;
}

struct Tally {
  uint64_t lines = 0;
  uint64_t refused = 0;
};

Tally add_queries(service::JsonWatcher& watcher, const std::string& path,
                  const formats::QueryReader& defaults, const service::EarlierEvents& earlier) {
  Tally tally;
  for_each_line(path, [&](const std::string& text, uint64_t number) {
    tally.lines = number;
    JsonValue line;
    try {
      read_json(text, line);
      earlier.resume(line);
      watcher.add(line, defaults);
    } catch (const Error& error) {
      ++tally.refused;
      const JsonValue* id = line.find("id");
      print(format_error(formats::spelt(error, formats::Spelling::Flags), Format::Json,
                         id != nullptr ? json_text(*id) : ""));
      tell(fmt::format("query {} is not watched: {}", number, error.what()));
    }
  });
  return tally;
}

}  // namespace

int watch_command(Arguments& arguments) {
  std::string directory;
  std::optional<std::string> batch;
  std::optional<std::string> resume;
  bool once = false;
  formats::QueryReader defaults;
  OpenOptions open;
  arguments.database(directory);
  arguments.add("batch", "FILE", batch,
                "A JSON query with an id on each line, or with \"groups\": true the limits of "
                "groups. The other flags fill in the fields that a line lacks");
  arguments.add("resume", "FILE", resume,
                "What an earlier run printed. Only what has changed since then is told");
  arguments.flag("once", once, "End as soon as all is told up to the newest commit");
  declare_fields(arguments, defaults, true);
  arguments.heading("Cost");
  declare_pool(arguments, open);
  arguments.note(
      "It prints a JSON line for each query at the start, and then whenever its members are no "
      "longer a largest community. A line with no id says that all is told up to its sequence.");
  arguments.example("kith watch town.db --batch crews.jsonl --max-size 8 --max-distance 3km");
  arguments.example("kith watch town.db --batch crews.jsonl --resume told.jsonl >> told.jsonl");
  arguments.parse();
  if (!batch) bad_usage("--batch is required");

  const service::Call call = command_call();
  service::JsonWatcher watcher(directory, open, call.spelling);
  const Info info = watcher.watcher.snapshot().info();
  warn_of_units(arguments, info.on_globe, info.cost);
  Tally tally = add_queries(watcher, *batch, defaults,
                            resume ? read_earlier_events(*resume) : service::EarlierEvents());
  flush_output();
  if (tally.refused == tally.lines) {
    throw Error(ErrorKind::BadInput, quote(*batch) + " holds no query that can be watched");
  }
  while (const std::optional<WatchEvent> event = watcher.next(std::nullopt, call)) {
    print(format_event(*event, true));
    flush_output();
    tally.refused += std::holds_alternative<ErrorEvent>(*event) ? 1 : 0;
    if (once && std::holds_alternative<ProgressEvent>(*event)) break;
  }
  return tally.refused == 0 ? 0 : 1;
}

}  // namespace kith::cli
