#include "tools/cli/answer_printer.h"
#include "tools/cli/files.h"
#include "tools/cli/process.h"
#include "tools/cli/unit_warnings.h"
#include "tools/options/common_arguments.h"
#include "tools/options/question_arguments.h"

namespace kith::cli {
namespace {

void declare_output(Arguments& arguments, AnswerPrinter::Settings& settings) {
  arguments.heading("Output");
  declare_answer_format(arguments, settings.style.format);
  declare_meet(arguments, settings.options.meet);
  declare_disclosure(arguments, settings.style);
  arguments.flag("--details", settings.options.details,
                 "Add the ties, and the matrices of hops, influence and distance");
  arguments.flag("--explain", settings.options.explain,
                 "Add what each rule dropped, and the time and pages of each phase");
}

void declare_advice(Arguments& arguments, AnswerPrinter::Settings& settings,
                    std::optional<std::string>& log_path) {
  arguments.heading("Advice");
  arguments.flag("--suggest", settings.suggest,
                 "For an empty answer, add the smallest change to each limit that gives one");
  arguments.list("--why-not", "ID,ID", settings.why_not,
                 "Add what keeps these users out, or the largest community that holds them");
  arguments.option("--log", "FILE", log_path, "Append each query, for `kith suggest --log`");
}

void check_combination(const Arguments& arguments, Format format, const QueryOptions& options) {
  const bool everyone = arguments.given("--all-users");
  if (everyone == (arguments.given("--user") || arguments.given("--batch"))) {
    bad_usage(everyone ? "--all-users takes the place of --user and --batch"
                       : "--user, --batch or --all-users is required");
  }
  if (arguments.given("--follow") && (!arguments.given("--batch") || arguments.given("--trace"))) {
    bad_usage("--follow needs --batch, and does not go with --trace");
  }
  const bool advises = arguments.given("--suggest") || arguments.given("--why-not");
  if (advises && format != Format::Text && format != Format::Json) {
    bad_usage("--suggest and --why-not need --format text or json");
  }
  if (advises && arguments.given("--blur")) {
    bad_usage("--suggest and --why-not give exact figures, so they do not go with --blur");
  }
  if (!arguments.given("--batch")) check_place_flags(arguments);
  if (advises && options.refinement == Refinement::Paper) {
    bad_usage("--suggest and --why-not speak of communities, so they need --refinement exact");
  }
  if ((advises || everyone) && arguments.given("--trace")) {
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
  Query query;
  std::optional<std::string> batch;
  std::optional<std::string> trace_path;
  std::optional<std::string> log_path;
  bool everyone = false;
  bool follow = false;
  OpenOptions open;
  AnswerPrinter::Settings settings{.style = {.format = Format::Text}};
  declare_database(arguments, directory);
  arguments.heading("Who");
  declare_people(arguments, query);
  arguments.option("--batch", "FILE", batch,
                   "Answer a JSON query on each line, or - for standard input. The other flags "
                   "fill in the fields that a line lacks");
  arguments.flag("--follow", follow, "Answer each line of the batch from the newest commit");
  arguments.flag("--all-users", everyone, "Answer for every user");
  arguments.heading("Limits");
  declare_limits(arguments, query);
  arguments.flag("--friends-only", query.friends_only,
                 "Every other member is a friend of the user");
  declare_narrowing(arguments, query);
  declare_output(arguments, settings);
  declare_advice(arguments, settings, log_path);
  arguments.heading("Cost");
  declare_method(arguments, settings.options);
  declare_threads(arguments, settings.threads);
  declare_pool(arguments, open);
  arguments.flag("--cold", settings.options.cold,
                 "Empty every cache before each query, so that its reads are its whole I/O cost");
  arguments.option("--trace", "FILE", trace_path, "Record every page access as CSV");
  arguments.note(R"(In a list, write a comma within an item as \, (in quotes, for the shell).)");
  arguments.example("kith query town.db --user ann -k 4 --max-distance 2mi --min-influence 0.5");
  arguments.example("kith query town.db --batch town/queries.jsonl --format json");
  arguments.example("kith query town.db --user ann --cover jazz,chess --max-size 6 --meet 3");
  arguments.example("kith query town.db --user ann --meet 3 --format html > ann.html");
  arguments.parse();
  check_combination(arguments, settings.style.format, settings.options);

  settings.options.stop = stop_on_interrupt();
  std::optional<TraceWriter> trace;
  if (trace_path) settings.trace = &trace.emplace(*trace_path, open.pool);
  std::optional<OutputFile> log;
  if (log_path) settings.log = &log.emplace(*log_path, OutputFile::Mode::Append);
  Database database(directory, open);
  const Info info = database.info();
  orient_place(query, info.on_globe);
  warn_of_units(arguments, info.on_globe, info.cost);
  AnswerPrinter printer(std::move(database), std::move(settings));
  if (batch) {
    answer_file(*batch, query, follow, printer);
  } else if (everyone) {
    printer.answer_everyone(query);
  } else {
    printer.answer(query);
  }
  if (trace) trace->close();
  if (log) log->close();
  return printer.finish();
}

}  // namespace kith::cli
