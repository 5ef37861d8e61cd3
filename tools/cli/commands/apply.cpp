#include <fmt/format.h>

#include <optional>

#include "tools/cli/arguments.h"
#include "tools/cli/files.h"
#include "tools/cli/process.h"
#include "tools/service/writing.h"

namespace kith::cli {
namespace {

/// Returns the exit status.
int apply_lines(service::JsonCommitter& committer, LineReader& reader,
                const std::optional<std::string>& source) {
  uint64_t seen = 0;
  uint64_t refused = 0;
  std::string first_refusal;
  for (auto lines = reader.next_lines(); !lines.empty(); lines = reader.next_lines()) {
    std::optional<Error> failure;
    for (const CommitOutcome& outcome : committer.commit_each(lines, source)) {
      ++seen;
      const Error* error = std::get_if<Error>(&outcome);
      print(error != nullptr ? format_error(*error, Format::Json)
                             : format_commit(std::get<Commit>(outcome)));
      if (error == nullptr) continue;
      if (refused++ == 0) first_refusal = fmt::format("number {}: {}", seen, error->what());
      if (error->kind() == ErrorKind::Io || error->kind() == ErrorKind::Corrupt) failure = *error;
    }
    flush_output();
    if (failure) throw Error(*failure);
  }
  if (refused == 0) return 0;
  tell(fmt::format("{} of {} transactions were refused. The first is {}", refused, seen,
                   first_refusal));
  return 1;
}

}  // namespace

int apply_command(Arguments& arguments) {
  std::string directory;
  std::string path;
  std::optional<std::string> source;
  WriterOptions options;
  arguments.database(directory);
  arguments.positional("FILE", path,
                       "A transaction on each line: a JSON change, or a list of them. - is "
                       "standard input");
  arguments.add("source", "NAME", source,
                "Store each line's number under this name, and skip the lines that are stored "
                "already, so that the file can be given again after a crash");
  declare(arguments, options);
  arguments.note(
      "The ops are set_arc, remove_friendship, add_checkin, remove_checkins, add_keyword, "
      "remove_keyword, set_attribute, remove_user, set_venue, remove_venue, add_action, "
      "remove_actions, set_item, advance and expect. "
      "Each line gets its sequence number as soon "
      "as it is durable, or else an error. A bad line changes nothing.");
  arguments.example("kith apply town.db changes.jsonl --source changes");
  arguments.example(R"(echo '{"op": "remove_user", "user": "ann"}' | kith apply town.db -)");
  arguments.parse();

  const std::stop_token stop = stop_on_interrupt();
  options.stop = stop;
  LineReader reader(path, service::JsonCommitter::kLongestLine);
  service::JsonCommitter committer(directory, options, formats::Spelling::Flags);
  try {
    const int status = apply_lines(committer, reader, source);
    if (!stop.stop_requested()) committer.writer.close();
    return status;
  } catch (const OutputClosed&) {
    throw Error(ErrorKind::Io,
                fmt::format("standard output was closed, so no line after sequence {} was applied",
                            committer.writer.sequence()));
  }
}

}  // namespace kith::cli
