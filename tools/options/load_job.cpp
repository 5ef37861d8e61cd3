#include "tools/options/load_job.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <set>

#include "kith/messages.h"
#include "tools/options/common_arguments.h"

namespace kith::cli {
namespace {

struct TableFlag {
  const char* flag;
  TableInput Inputs::* table;
  const char* file;  ///< Its name in the clean layout.
  const char* help;
};

constexpr auto kTableFlags = std::to_array<TableFlag>({
    {"--friends", &Inputs::friends, "friends.csv", "from,to, then a probability for each topic"},
    {"--checkins", &Inputs::checkins, "checkins.csv",
     "user,lat,lon or user,x,y; optionally count, time, venue and category"},
    {"--roads", &Inputs::roads, "roads.csv",
     "from,to and optionally length, seconds and oneway; or OpenStreetMap. With no roads, "
     "distances are straight lines"},
    {"--road-nodes", &Inputs::road_nodes, "nodes.csv", "id,lat,lon or id,x,y"},
    {"--keywords", &Inputs::keywords, "keywords.csv", "user,keyword"},
    {"--users", &Inputs::users, "users.csv", "user, then any metadata, such as name and email"},
    {"--venues", &Inputs::venues, "venues.csv",
     "venue and a point; optionally name and category. A check-in may then give only its venue"},
});

constexpr std::array kWordsForMaps = {"road", "street", "edge", "link", "ways",
                                      "node", ".osm",   ".pbf", ".gr",  ".tntp"};

void declare_files(Arguments& arguments, Inputs& inputs, std::filesystem::path& folder) {
  arguments.heading("Files (plain or compressed; repeat a flag for parts; - is standard input)");
  for (const TableFlag& table : kTableFlags) {
    const auto add = [&paths = (inputs.*table.table).paths](const std::string& path) {
      paths.emplace_back(path);
    };
    arguments.custom(table.flag, "FILE", add, table.help).repeatable();
  }
  arguments.option("--folder", "FOLDER", folder,
                   "Take the tables that no flag names from friends.csv, checkins.csv, roads.csv, "
                   "nodes.csv, keywords.csv, users.csv and venues.csv in this folder");

  arguments.heading("How to read them, where their contents do not tell");
  for (const InputOption& option : input_options()) {
    const auto set = [&inputs, name = option.name](const std::string& value) {
      set_input_option(inputs, name, value);
    };
    arguments
        .custom(fmt::format("--{}", option.name), std::string(option.value), set,
                std::string(option.help))
        .repeatable();
  }
}

void declare_meaning(Arguments& arguments, LoadOptions& options) {
  arguments.heading("What counts");
  declare_distance(arguments, "--snap-limit", options.snap_limit, options.snap_limit_in_metres,
                   "Leave out check-ins further than this from every road (default 500m; no limit "
                   "for planar data)");
  declare_distance(arguments, "--home-radius", options.home_radius, options.home_radius_in_metres,
                   "Leave out check-ins further than this from the user's most central one");
  arguments.choice<Places>("--places", options.places,
                           {{"all", Places::All}, {"central", Places::Central}},
                           "Keep all of a user's check-ins (default), or only the most central");
  arguments.list("--exclude-categories", "A,B", options.exclude_categories,
                 "Leave out check-ins of these categories, such as Airport: from learning too");
  arguments.flag("--symmetric", options.symmetric, "Copy an arc whose opposite is missing");
  arguments.flag("--directed", options.directed,
                 "A missing arc has no influence, even if nearly all arcs lack their opposites");
  arguments.flag("--learn-influence", options.learn_influence,
                 "Score influence from the venues that friends share; with no --keywords, take "
                 "keywords from the venues' categories");
  arguments.flag("--already-learnt", options.already_learnt,
                 "The friends' topics are learnt scores, as in an export of such a database");
  arguments.option("--min-visits", "N", options.min_visits,
                   "The visits that make a category one of a user's keywords (default 2)");
}

void declare_index(Arguments& arguments, IndexOptions& index) {
  arguments.heading("The index (these change a query's cost, never its answer)");
  arguments.flag("--baselines", index.baselines,
                 "Also build the trees of the methods sindex and rindex, and the plain road graph "
                 "for --disable hierarchy");
  arguments.flag("--checkin-bounds", index.checkin_bounds,
                 "Also store each place's distance to each road pivot, for the paper's bound over "
                 "pairs of check-ins");
  arguments.choice<UserOrder>(
      "--user-order", index.user_order,
      {{"clustered", UserOrder::Clustered}, {"shuffled", UserOrder::Shuffled}},
      "Store users beside their close friends (default), or at random, to show what that is worth");
  const auto declare_count = [&](const char* name, auto& count, const char* help) {
    arguments.option(name, "N", count, fmt::format("{} (default {})", help, count));
  };
  declare_count("--road-pivots", index.road_pivots, "Pivots that bound distances, 1 to 32");
  declare_count("--social-pivots", index.social_pivots, "Pivots that bound hops, 0 to 32");
  declare_count("--index-pivots", index.index_pivots, "Pivots in one split of the index, 2 to 32");
  const auto set_weights = [&index](const std::string& text) {
    const std::vector<std::string> weights = parse_list(text);
    if (weights.size() != index.weights.size()) bad_usage("expected three weights, such as 2,1,1");
    for (size_t i = 0; i < weights.size(); ++i) index.weights[i] = parse_number(weights[i]);
  };
  arguments.custom("--index-weights", "A,B,C", set_weights,
                   "How much leaves should be near, close in friendships, and strong in influence "
                   "(default 1,1,1)");
  declare_count("--pivot-restarts", index.restarts, "Random sets of pivots to try");
  declare_count("--pivot-swaps", index.swaps, "Tries to improve each set");
  declare_count("--seed", index.seed, "Seeds the choice of pivots");
}

void declare_build(Arguments& arguments, LoadOptions& options) {
  arguments.flag("--overwrite", options.overwrite,
                 "Replace the database; it answers as before until the new one is whole");
  arguments.flag("--discard-changes", options.discard_changes,
                 "Let --overwrite replace a database that has been changed since its load");
  const auto set_page_size = [&options](const std::string& text) {
    options.page_size = static_cast<uint32_t>(std::min<uint64_t>(parse_bytes(text), UINT32_MAX));
  };
  arguments.custom("--page-size", "BYTES", set_page_size,
                   "A power of two from 1K to 64K (default 4K)");
  arguments.custom(
      "--memory", "BYTES",
      [&options](const std::string& text) { options.memory = parse_bytes(text); },
      "The most memory to use; the rest goes through temporary files (default 2G)");
  declare_threads(arguments, options.threads);
  arguments.option("--bad-rows-file", "FILE", options.bad_rows_file,
                   "Where skipped rows are kept (default DB.bad-rows.csv)");
}

void find_tables_in(const std::filesystem::path& folder, Inputs& inputs) {
  if (!std::filesystem::is_directory(folder)) {
    throw Error(ErrorKind::NotFound, "there is no folder " + quote(folder.string()));
  }
  for (const TableFlag& table : kTableFlags) {
    std::vector<std::filesystem::path>& paths = (inputs.*table.table).paths;
    if (!paths.empty()) continue;
    for (const char* ending : {"", ".gz", ".zst", ".bz2", ".xz"}) {
      const std::filesystem::path path = folder / (std::string(table.file) + ending);
      if (std::filesystem::exists(path)) paths.push_back(path);
    }
    if (paths.size() > 1) {
      bad_usage(fmt::format("{} holds {} in two forms; choose one with {}", quote(folder.string()),
                            table.file, table.flag));
    }
  }
}

/// With no roads a load measures straight lines, which nobody means who has a map in the folder.
void refuse_unread_map(const LoadJob& job) {
  if (job.folder.empty() || !job.inputs.roads.paths.empty()) return;
  std::set<std::string> unread;
  std::error_code ignored;
  for (const auto& file : std::filesystem::directory_iterator(job.folder, ignored)) {
    std::string name = file.path().filename();
    std::ranges::transform(name, name.begin(), [](unsigned char c) { return std::tolower(c); });
    const auto in_name = [&](const char* word) { return name.find(word) != std::string::npos; };
    const auto is_file = [&](const auto& path) { return equivalent(path, file.path(), ignored); };
    const auto reads_it = [&](const TableFlag& table) {
      return std::ranges::any_of((job.inputs.*table.table).paths, is_file);
    };
    if (file.is_regular_file(ignored) && std::ranges::any_of(kWordsForMaps, in_name) &&
        std::ranges::none_of(kTableFlags, reads_it)) {
      unread.insert(quote(file.path().filename().string()));
    }
  }
  if (unread.empty()) return;
  throw Error(
      ErrorKind::BadInput,
      fmt::format("the folder has no roads.csv, but it has {}. Name a map with --roads. To "
                  "measure straight lines, name each table by its flag in place of --folder",
                  fmt::join(unread, " and ")));
}

void require_tables(const Inputs& inputs) {
  const bool names_users = !inputs.friends.paths.empty() || !inputs.checkins.paths.empty() ||
                           !inputs.keywords.paths.empty();
  if (!inputs.roads.paths.empty() && !names_users) return;  // the database starts empty
  for (const TableFlag& table : std::span(kTableFlags).first(2)) {
    if ((inputs.*table.table).paths.empty()) {
      bad_usage(fmt::format("{} is required, or a --folder that holds {}", table.flag, table.file));
    }
  }
}

}  // namespace

void declare_load(Arguments& arguments, LoadJob& job) {
  declare_files(arguments, job.inputs, job.folder);
  declare_meaning(arguments, job.options);
  arguments.heading("The load");
  arguments.flag("--append", job.append,
                 "Add the rows to the database as one transaction; its roads stay as they are");
  declare_build(arguments, job.options);
  arguments.flag("--dry-run", job.dry_run, "Report how the files would be read, and build nothing");
  declare_index(arguments, job.options.index);
}

LoadReport run_append(Writer& writer, const LoadJob& job) {
  Inputs inputs = job.inputs;
  if (!job.folder.empty()) find_tables_in(job.folder, inputs);
  inputs.roads = job.inputs.roads;
  inputs.road_nodes = job.inputs.road_nodes;
  if (job.dry_run) bad_usage("an append has no --dry-run: try the files with a load's");
  return writer.append(inputs, job.options);
}

LoadReport run_load(const std::filesystem::path& directory, LoadJob job) {
  if (job.append) {
    const bool is_capped = job.options.memory != LoadOptions().memory;
    Writer writer(directory, {.memory = is_capped ? job.options.memory : 0});
    LoadReport report = run_append(writer, job);
    writer.close();
    return report;
  }
  if (!job.folder.empty()) find_tables_in(job.folder, job.inputs);
  if (!job.dry_run) require_tables(job.inputs);
  refuse_unread_map(job);
  if (job.dry_run) return Loader::dry_run(job.inputs, std::move(job.options));
  Loader loader(directory, std::move(job.options));
  loader.set_inputs(std::move(job.inputs));
  return loader.finish();
}

}  // namespace kith::cli
