#include "tools/cli/answer_printer.h"
#include "tools/cli/arguments.h"
#include "tools/cli/files.h"
#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/formats/command_formats.h"

namespace kith::cli {
namespace {

void check_combination(const Arguments& arguments) {
  const auto has = [&](std::string_view id) { return arguments.is_given(id); };
  if (has("all_users") == (has("user") || has("batch"))) {
    bad_usage(has("all_users") ? "--all-users takes the place of --user and --batch"
                               : "--user, --batch or --all-users is required");
  }
  if (has("follow") && (!has("batch") || has("trace"))) {
    bad_usage("--follow needs --batch, and does not go with --trace");
  }
  if (has("trace") && (has("suggest") || has("why_not") || has("all_users"))) {
    bad_usage("--trace does not go with --suggest, --why-not or --all-users");
  }
}

void answer_file(const std::string& path, const Query& defaults, bool follow,
                 AnswerPrinter& printer) {
  LineReader reader(path, Request::kLongest);
  while (!printer.stopped()) {
    std::vector<Request> requests;
    for (const std::string& line : reader.next_lines()) {
      requests.push_back(parse_request(line, defaults, &printer.database()));
    }
    if (requests.empty()) return;
    if (follow) printer.move_to_latest();
    printer.answer_all(std::move(requests));
  }
}

}  // namespace

int query_command(Arguments& arguments) {
  std::string directory;
  service::QueryRequest request{.style = {.format = Format::Text, .brief = prints_to_terminal()}};
  std::optional<std::string> batch;
  std::optional<std::string> trace_path;
  std::optional<std::string> log_path;
  bool everyone = false;
  bool follow = false;
  OpenOptions open;
  arguments.database(directory);
  declare(arguments, request);
  declare_pool(arguments, open);
  arguments.add("trace", "FILE", trace_path, "Record every page access as CSV");
  arguments.heading("Who");
  arguments.add("batch", "FILE", batch,
                "Answer a JSON query on each line, or - for standard input. The other flags fill "
                "in the fields that a line lacks");
  arguments.flag("follow", follow, "Answer each line of the batch from the newest commit");
  arguments.flag("all_users", everyone, "Answer for every user");
  arguments.heading("Advice");
  arguments.add("log", "FILE", log_path, "Append each query, for `kith suggest --log`");
  arguments.note(R"(In a list, write a comma within an item as \, (in quotes, for the shell).)");
  arguments.example("kith query town.db --user ann -k 4 --max-distance 2mi --min-influence 0.5");
  arguments.example("kith query town.db --batch town/queries.jsonl --format json");
  arguments.example("kith query town.db --user ann --cover jazz,chess --max-size 6 --meet 3");
  arguments.example("kith query town.db --user ann --meet 3 --format html > ann.html");
  arguments.parse();
  check_combination(arguments);
  check_advice(request);

  const service::Call call = command_call();
  std::optional<TraceWriter> trace;
  if (trace_path) trace.emplace(*trace_path, open.pool);
  std::optional<OutputFile> log;
  if (log_path) log.emplace(*log_path, OutputFile::Mode::Append);
  const Database database(directory, open);
  const Info info = database.info();
  const Query query = request.query.on(&database);
  request.style.choices = has_choices(query);
  warn_of_units(arguments, info.on_globe, info.cost);
  AnswerPrinter printer(database, info, std::move(request), call, trace ? &*trace : nullptr,
                        log ? &*log : nullptr);
  if (batch) {
    answer_file(*batch, query, follow, printer);
  } else if (everyone) {
    printer.answer_everyone();
  } else {
    printer.answer(query);
  }
  if (trace) trace->close();
  if (log) log->close();
  return printer.finish();
}

}  // namespace kith::cli
