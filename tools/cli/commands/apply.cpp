#include <fmt/format.h>

#include <optional>

#include "kith/formats.h"
#include "kith/writer.h"
#include "tools/cli/files.h"
#include "tools/cli/process.h"
#include "tools/options/common_arguments.h"

namespace kith::cli {
namespace {

constexpr size_t kLongestTransactionLine = size_t{64} << 20;

/// One for each line, in order.
std::vector<CommitOutcome> commit_lines(Writer& writer, const std::vector<std::string>& lines,
                                        bool on_globe) {
  std::vector<CommitOutcome> outcomes(lines.size());
  std::vector<Transaction> transactions;
  for (size_t i = 0; i < lines.size(); ++i) {
    try {
      if (lines[i].size() > kLongestTransactionLine) {
        throw Error(ErrorKind::LimitExceeded, "the line is longer than 64 MiB: split it");
      }
      transactions.push_back(parse_transaction(lines[i], on_globe));
    } catch (const Error& error) {
      outcomes[i] = error;
    }
  }
  std::vector<CommitOutcome> committed = writer.commit_each(transactions);
  auto next = committed.begin();
  for (CommitOutcome& outcome : outcomes) {
    if (std::holds_alternative<Commit>(outcome)) outcome = std::move(*next++);
  }
  return outcomes;
}

/// Returns the exit status.
int apply_lines(Writer& writer, LineReader& reader, bool on_globe) {
  uint64_t seen = 0;
  uint64_t refused = 0;
  std::string first_refusal;
  for (auto lines = reader.next_lines(); !lines.empty(); lines = reader.next_lines()) {
    std::optional<Error> failure;
    for (const CommitOutcome& outcome : commit_lines(writer, lines, on_globe)) {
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
  WriterOptions options;
  declare_database(arguments, directory);
  arguments.positional("FILE", path,
                       "A transaction on each line: a JSON change, or a list of them. - is "
                       "standard input");
  declare_compaction_memory(arguments, options.memory);
  arguments.note(
      "The ops are set_arc, remove_friendship, add_checkin, remove_checkins, add_keyword, "
      "remove_keyword, set_attribute and remove_user. Each line gets its sequence number as soon "
      "as it is durable, or else an error. A bad line changes nothing. After a failed read or "
      "write, the sequence in `kith info` tells which lines were kept.");
  arguments.example("kith apply town.db changes.jsonl");
  arguments.example(R"(echo '{"op": "remove_user", "user": "ann"}' | kith apply town.db -)");
  arguments.parse();

  const std::stop_token stop = stop_on_interrupt();
  LineReader reader(path, kLongestTransactionLine);
  Writer writer(directory, options);
  const bool on_globe = Database(directory).info().on_globe;
  try {
    const int status = apply_lines(writer, reader, on_globe);
    if (!stop.stop_requested()) writer.close();
    return status;
  } catch (const OutputClosed&) {
    throw Error(ErrorKind::Io,
                fmt::format("standard output was closed, so no line after sequence {} was applied",
                            writer.sequence()));
  }
}

}  // namespace kith::cli
