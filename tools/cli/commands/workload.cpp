// The two commands that draw queries for a database: workload prints them, and sweep measures them.
#include <fmt/format.h>

#include "kith/laboratory.h"
#include "kith/messages.h"
#include "tools/cli/arguments.h"
#include "tools/cli/files.h"
#include "tools/cli/process.h"

namespace kith::cli {
namespace {

void declare_workload(Arguments& arguments, experimental::WorkloadOptions& options,
                      formats::QueryReader& limits) {
  arguments.heading("Workload");
  arguments.add("queries", "N", options.queries, "How many queries (default 100)");
  arguments.add("keyword_count", "N", options.keywords,
                "The keywords to draw for each query, unless --keywords names them (default 5)");
  arguments.add("topic_count", "N", options.topics,
                "The topics to draw for each query, unless --topics names them (default 2)");
  arguments.add("seed", "N", options.seed, "The same seed draws the same queries (default 1)");
  declare_fields(arguments, limits,
                 {"keywords", "topics", "k", "max_hops", "max_distance", "min_influence",
                  "max_steps", "timeout"});
  arguments.note(
      "Here the limits default to the paper's: -k 5 -d 3 --max-distance 2mi --min-influence 0.5.");
}

/// Only the budget fills in what a line lacks: the other limits are those of drawn queries.
std::vector<Query> read_own_queries(const std::string& path, const Query& limits,
                                    const Database& database) {
  const Query budget{.max_steps = limits.max_steps, .timeout = limits.timeout};
  std::vector<Query> queries;
  LineReader reader(path, Request::kLongest);
  for (auto lines = reader.next_lines(); !lines.empty(); lines = reader.next_lines()) {
    for (const std::string& line : lines) {
      Request request = parse_request(line, budget, &database);
      if (request.error) {
        throw Error(ErrorKind::BadInput, fmt::format("query {} of {}: {}", queries.size() + 1,
                                                     quote(path), request.error->what()));
      }
      queries.push_back(std::move(request.query));
    }
  }
  if (queries.empty()) throw Error(ErrorKind::BadInput, quote(path) + " holds no query");
  return queries;
}

void refuse_flags_for_drawing(const Arguments& arguments) {
  for (const service::Option& option : arguments.all()) {
    const bool shapes_queries = option.heading == "Workload" || option.heading == "Limits";
    if (shapes_queries && option.id != "seed" && !option.given.empty()) {
      bad_usage(fmt::format("`{}` is for drawn queries, and does not go with --batch", option.id));
    }
  }
}

}  // namespace

int workload_command(Arguments& arguments) {
  std::string directory;
  experimental::WorkloadOptions options;
  arguments.database(directory);
  arguments.flag("non_empty", options.non_empty, "Keep only queries that have an answer");
  formats::QueryReader limits(options.limits);
  declare_workload(arguments, options, limits);
  arguments.example("kith workload town.db --queries 50 --non-empty > queries.jsonl");
  arguments.parse();

  options.limits = limits.on(nullptr);
  options.stop = stop_on_interrupt();
  const std::vector<Query> queries = generate_workload(Database(directory), options);
  for (const Query& query : queries) print(to_json(query) + '\n');
  if (queries.size() < options.queries) {
    tell(fmt::format("gave up with {} of {} queries: looser limits would find more", queries.size(),
                     options.queries));
  }
  return 0;
}

int sweep_command(Arguments& arguments) {
  std::string directory;
  experimental::SweepOptions options;
  OpenOptions open;
  std::optional<std::string> batch;
  arguments.database(directory);
  arguments.add("batch", "FILE", batch,
                "Measure these JSON queries, one a line, in place of drawn ones");
  arguments.custom(
      "vary", "NAME,...",
      [&](const JsonValue& names) {
        formats::read(formats::is_none(names) ? JsonValue() : names, options.parameters);
      },
      "Of sigma, d, k, theta, keywords and topics (the default); pool-size, page-size, user-order "
      "and checkin-bounds; or none");
  arguments.add("scratch", "FOLDER", options.scratch,
                "Where the last three build their copies of the database (default: $TMPDIR)");
  arguments.add(
      "methods", "NAME,...", options.methods,
      "Of index, published, paper, greedy, sindex, rindex and walk (default: all that the database "
      "supports); or auto, exact-roads or exact-hops. Add -no-pair-table, -no-truss-numbers, "
      "-no-hierarchy or -no-search to do without one");
  arguments.flag("as_published", options.as_published,
                 "Run every method with only the paper's own rules, and its sum of topics");
  declare_pool(arguments, open);
  formats::QueryReader limits(options.workload.limits);
  declare_workload(arguments, options.workload, limits);
  arguments.note(
      "Prints a line of CSV for each query, run cold, by each method, at each value "
      "of each parameter. tools/experiments/run.py sums these up and plots them.");
  arguments.example("kith sweep town.db --queries 20 --vary sigma,k --max-steps 20000 > runs.csv");
  arguments.parse();

  options.workload.limits = limits.on(nullptr);
  options.workload.stop = stop_on_interrupt();
  if (batch) refuse_flags_for_drawing(arguments);
  const Database database(directory, open);
  if (batch) options.queries = read_own_queries(*batch, options.workload.limits, database);
  uint64_t lines = 0;
  run_sweeps(database, options, [&](std::string_view line) {
    print(line);
    show_progress(fmt::format("{} queries", lines++));
  });
  return 0;
}

}  // namespace kith::cli
