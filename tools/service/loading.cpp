#include "tools/service/loading.h"

#include <algorithm>
#include <utility>

#include "tools/service/shared_options.h"

namespace kith::service {
namespace {

using Type = JsonValue::Type;

void declare_files(Options& options, Inputs& inputs) {
  const auto add_table = [&](std::string id, TableInput& table, std::string_view help) {
    const auto set = [&table](const JsonValue& value) {
      for (const JsonValue& path : value.type == Type::Array ? value.items : std::vector{value}) {
        formats::read(path, table.paths.emplace_back());
      }
    };
    options.custom(std::move(id), "FILE", set, help).is_list = true;
  };
  options.heading("Files (plain or compressed; repeat a flag for parts; - is standard input)");
  add_table("friends", inputs.friends, "from,to, then a probability for each topic");
  add_table("checkins", inputs.checkins,
            "user,lat,lon or user,x,y; optionally count, time, venue and category");
  add_table("roads", inputs.roads,
            "from,to and optionally length, seconds and oneway; or OpenStreetMap. With no roads, "
            "distances are straight lines");
  add_table("road_nodes", inputs.road_nodes, "id,lat,lon or id,x,y");
  add_table("keywords", inputs.keywords, "user,keyword");
  add_table("users", inputs.users, "user, then any metadata, such as name and email");
  add_table("venues", inputs.venues,
            "venue and a point; optionally name and category. A check-in may then give only its "
            "venue");
  options.add("folder", "FOLDER", inputs.folder,
              "Take the tables that are not given from friends.csv, checkins.csv, roads.csv, "
              "nodes.csv, keywords.csv, users.csv and venues.csv in this folder");
}

/// The importer takes text. A list sets the option once for each item, and an object once for each
/// field, as "name=value".
void set_input(Inputs& inputs, std::string_view name, const JsonValue& value,
               const std::string& prefix = "") {
  if (value.type == Type::Array && value.items.empty() && name == "topics") {
    set_input_option(inputs, name, "none");
  } else if (value.type == Type::Array || value.type == Type::Object) {
    for (const JsonValue& item : value.items) {
      set_input(inputs, name, item, value.type == Type::Object ? item.key + '=' : prefix);
    }
  } else if (value.type == Type::Boolean) {
    set_input_option(inputs, name, prefix + (value.text == "true" ? "yes" : "no"));
  } else if (value.type != Type::Null) {
    set_input_option(inputs, name, prefix + value.text);
  }
}

void declare_reading(Options& options, Inputs& inputs) {
  options.heading("How to read them, where their contents do not tell");
  for (const InputOption& option : input_options()) {
    const auto set = [&inputs, name = option.name](const JsonValue& value) {
      set_input(inputs, name, value);
    };
    std::string id(option.name);
    std::ranges::replace(id, '-', '_');
    options.custom(std::move(id), std::string(option.value), set, option.help).is_list = true;
  }
}

void declare_meaning(Options& options, LoadOptions& load) {
  options.heading("What counts");
  options.add("snap_limit", kDistanceValue, load.snap_limit,
              "Leave out check-ins further than this from every road (default 500m; no limit "
              "for planar data)");
  options.add("home_radius", kDistanceValue, load.home_radius,
              "Leave out check-ins further than this from the user's most central one");
  options.choice("places", load.places, {{"all", Places::All}, {"central", Places::Central}},
                 "Keep all of a user's check-ins (default), or only the most central");
  options.add("exclude_categories", "A,B", load.exclude_categories,
              "Leave out check-ins of these categories, such as Airport: from learning too");
  options.flag("symmetric", load.symmetric, "Copy an arc whose opposite is missing");
  options.flag("directed", load.directed,
               "A missing arc has no influence, even if nearly all arcs lack their opposites");
  options.flag("learn_influence", load.learn_influence,
               "Score influence from the venues that friends share; with no `keywords`, take "
               "keywords from the venues' categories");
  options.flag("already_learnt", load.already_learnt,
               "The friends' topics are learnt scores, as in an export of such a database");
  options.add("min_visits", "N", load.min_visits,
              "The visits that make a category one of a user's keywords (default 2)");
}

void declare_build(Options& options, LoadRequest& request) {
  LoadOptions& load = request.options;
  options.heading("The load");
  options.flag("append", request.append,
               "Add the rows to the database as one transaction; its roads stay as they are");
  options.flag("overwrite", load.overwrite,
               "Replace the database; it answers as before until the new one is whole");
  options.flag("discard_changes", load.discard_changes,
               "Let `overwrite` replace a database that has been changed since its load");
  const auto set_page_size = [&load](const JsonValue& value) {
    load.page_size =
        static_cast<uint32_t>(std::min<uint64_t>(formats::read_bytes(value), UINT32_MAX));
  };
  options.custom("page_size", "BYTES", set_page_size, "A power of two from 1K to 64K (default 4K)");
  options.bytes("memory", load.memory,
                "The most memory to use; the rest goes through temporary files (default 2G)");
  options.threads(load.threads);
  options.add("bad_rows_file", "FILE", load.bad_rows_file,
              "Where skipped rows are kept (default DB.bad-rows.csv)");
  options.flag("dry_run", request.dry_run, "Report how the files would be read, and build nothing");
}

void declare_index(Options& options, IndexOptions& index) {
  options.heading("The index (these change a query's cost, never its answer)");
  options.flag("baselines", index.baselines,
               "Also build the trees of the methods sindex and rindex, and the plain road graph "
               "for `disable=hierarchy`");
  options.flag("checkin_bounds", index.checkin_bounds,
               "Also store each place's distance to each road pivot, for the paper's bound over "
               "pairs of check-ins");
  options.choice(
      "user_order", index.user_order,
      {{"clustered", UserOrder::Clustered}, {"shuffled", UserOrder::Shuffled}},
      "Store users beside their close friends (default), or at random, to show what that is worth");
  options.add("road_pivots", "N", index.road_pivots,
              "Pivots that bound distances, 1 to 32 (default 16)");
  options.add("social_pivots", "N", index.social_pivots,
              "Pivots that bound hops, 0 to 32 (default 4)");
  options.add("index_pivots", "N", index.index_pivots,
              "Pivots in one split of the index, 2 to 32 (default 8)");
  const auto set_weights = [&index](const JsonValue& value) {
    std::vector<double> weights;
    formats::read(value, weights);
    if (weights.size() != index.weights.size()) bad_usage("expected three weights, such as 2,1,1");
    std::ranges::copy(weights, index.weights.begin());
  };
  options.custom("index_weights", "A,B,C", set_weights,
                 "How much leaves should be near, close in friendships, and strong in influence "
                 "(default 1,1,1)");
  options.add("pivot_restarts", "N", index.restarts, "Random sets of pivots to try (default 2)");
  options.add("pivot_swaps", "N", index.swaps, "Tries to improve each set (default 16)");
  options.add("seed", "N", index.seed, "Seeds the choice of pivots (default 1)");
}

void begin(LoadRequest& request, const Call& call) {
  if (request.append && request.dry_run)
    bad_usage("an append has no `dry_run`: try the files with a load's");
  request.options.stop = call.stop;
  request.options.progress = call.progress;
}

LoadReport spelt(LoadReport report, const Call& call) {
  formats::spell(report.warnings, call.spelling);
  for (FileReport& file : report.files) formats::spell(file.notes, call.spelling);
  return report;
}

}  // namespace

void declare(Options& options, LoadRequest& request) {
  declare_files(options, request.inputs);
  declare_reading(options, request.inputs);
  declare_meaning(options, request.options);
  declare_build(options, request);
  declare_index(options, request.options.index);
}

LoadReport run(Writer& writer, LoadRequest request, const Call& call) {
  request.append = true;
  begin(request, call);
  return spelt(append_files(writer, std::move(request.inputs), request.options), call);
}

LoadReport run(const std::filesystem::path& directory, LoadRequest request, const Call& call) {
  begin(request, call);
  auto& [inputs, options, is_dry_run, is_append] = request;
  return spelt(is_append    ? append_files(directory, std::move(inputs), options)
               : is_dry_run ? dry_run(std::move(inputs), options)
                            : load_files(directory, std::move(inputs), options),
               call);
}

}  // namespace kith::service
