#include <fmt/format.h>

#include <deque>

#include "kith/messages.h"
#include "tools/cli/arguments.h"
#include "tools/cli/files.h"
#include "tools/cli/process.h"
#include "tools/formats/command_formats.h"
#include "tools/service/guidance.h"

namespace kith::cli {
namespace {

constexpr size_t kMostLoggedQueries = 100'000;

/// The latest queries that had an answer. A log may end in a line that a crash cut short.
std::vector<Query> read_log(const std::string& path) {
  std::deque<Query> queries;
  uint64_t skipped = 0;
  std::string first_fault;
  LineReader reader(path, Request::kLongest);
  for (std::vector<std::string> lines; !(lines = reader.next_lines()).empty();) {
    for (const std::string& line : lines) {
      try {
        if (const std::optional<Query> query = parse_log_entry(line)) {
          queries.push_back({.k = query->k,
                             .max_hops = query->max_hops,
                             .max_distance = query->max_distance,
                             .min_influence = query->min_influence});
        }
      } catch (const Error& error) {
        if (skipped++ == 0) first_fault = error.what();
      }
      if (queries.size() > kMostLoggedQueries) queries.pop_front();
    }
  }
  if (skipped > 0) {
    tell(fmt::format("warning: skipped {} of the lines in {}; the first: {}", skipped, quote(path),
                     first_fault));
  }
  if (queries.empty()) tell(fmt::format("warning: no query in {} had an answer", quote(path)));
  return {queries.begin(), queries.end()};
}

}  // namespace

int suggest_command(Arguments& arguments) {
  std::string directory;
  service::SuggestRequest request;
  std::optional<std::string> log_path;
  Format format = Format::Text;
  arguments.database(directory);
  declare(arguments, request);
  arguments.heading("Options");
  arguments.add("log", "FILE", log_path,
                "Add the quantiles of the limits that `kith query --log` recorded");
  declare_text_or_json(arguments, format);
  arguments.example("kith suggest town.db");
  arguments.example("kith suggest town.db --user ann --size 10");
  arguments.parse();

  const service::Call call = command_call();
  const Database database(directory);
  if (log_path) request.options.log = read_log(*log_path);
  const Guidance guidance = run(database, request, call);
  print(format_guidance(database, guidance, format, directory));
  flush_output();
  warn(guidance.warnings);
  return 0;
}

}  // namespace kith::cli
