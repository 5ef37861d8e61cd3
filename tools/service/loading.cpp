#include "tools/service/loading.h"

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "tools/service/shared_options.h"
#include "tools/service/writing.h"

namespace kith::service {
namespace {

using Type = JsonValue::Type;

void add_table(Options& options, std::string id, TableInput& table, std::string_view help) {
  const auto set = [&table](const JsonValue& value) {
    for (const JsonValue& path : value.type == Type::Array ? value.items : std::vector{value}) {
      formats::read(path, table.paths.emplace_back());
    }
  };
  options.custom(std::move(id), "FILE", set, help).is_list = true;
}

void declare_map(Options& options, Inputs& inputs) {
  add_table(options, "roads", inputs.roads,
            "from,to and optionally length, seconds and oneway; or OpenStreetMap. With no roads, "
            "distances are straight lines");
  add_table(options, "road_nodes", inputs.road_nodes, "id,lat,lon or id,x,y");
}

void declare_files(Options& options, Inputs& inputs) {
  options.heading("Files (plain or compressed; repeat a flag for parts; - is standard input)");
  add_table(options, "friends", inputs.friends, "from,to, then a probability for each topic");
  add_table(options, "checkins", inputs.checkins,
            "user,lat,lon or user,x,y; optionally count, time, venue and category");
  declare_map(options, inputs);
  add_table(options, "keywords", inputs.keywords, "user,keyword");
  add_table(options, "users", inputs.users, "user, then any metadata, such as name and email");
  add_table(options, "venues", inputs.venues,
            "venue and a point; optionally name and category. A check-in may then give only its "
            "venue");
  add_table(options, "actions", inputs.actions,
            "user,item,time: who bought, played or posted what, to learn influence from");
  add_table(options, "items", inputs.items,
            "item, then text, category or both, to learn topics from");
  options.add("folder", "FOLDER", inputs.folder,
              "Take the tables that are not given from friends.csv, checkins.csv, roads.csv, "
              "nodes.csv, keywords.csv, users.csv, venues.csv, actions.csv and items.csv in this "
              "folder, and the rules "
              "from an export's kith-rules.txt");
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

/// An alteration reads no tables but the roads.
void declare_reading(Options& options, Inputs& inputs, Rules& rules, bool has_only_roads) {
  constexpr std::array<std::string_view, 4> kOfOtherTables = {"topics", "date-order", "time-format",
                                                              "offset-unit"};
  for (const InputOption& option : input_options()) {
    if (has_only_roads && std::ranges::count(kOfOtherTables, option.name) > 0) continue;
    // Inputs cannot tell these rules from their defaults, so they go into the rules at once.
    const auto set = [&inputs, &rules, name = option.name](const JsonValue& value) {
      const bool lifts_zone =
          name == "time-zone" && (value.items.empty() ? value : value.items.back()).text == "none";
      if (lifts_zone) return void(rules.time_zone = "");
      set_input(inputs, name, value);
      if (name == "cost") rules.cost = inputs.cost;
      if (name == "two-way") rules.two_way = inputs.two_way;
      if (name == "osm-profile") rules.osm_profile = inputs.osm_profile;
    };
    std::string id(option.name);
    std::ranges::replace(id, '-', '_');
    options.custom(std::move(id), std::string(option.value), set, option.help).is_list = true;
  }
}

// A load and an alteration share these.
constexpr std::string_view kSnapLimitHelp =
    "Check-ins further than this from every road count in no distance (default 500m; no limit for "
    "planar data)";
constexpr std::string_view kHomeRadiusHelp =
    "Check-ins further than this from the user's most central one count in no distance";
constexpr std::string_view kPlacesHelp =
    "Count all of a user's check-ins (default), or only the most central";
constexpr std::string_view kExcludeHelp =
    "Store no check-ins of these categories, such as Residence";
constexpr std::string_view kSymmetricHelp = "Copy an arc whose opposite is missing";
constexpr std::string_view kDirectedHelp =
    "A missing arc has no influence, even if nearly all arcs lack their opposites";
constexpr std::string_view kMinVisitsHelp =
    "The visits or actions that make a category one of a user's keywords (default 2)";

void declare_topic_count(Options& options, std::optional<uint32_t>& count) {
  options.add("topic_count", "N", count,
              "Learn at most N topics, from text if the items have it (default: 16 from "
              "categories, or else 8 from text)");
}

void declare_meaning(Options& options, LoadOptions& load) {
  options.heading("What counts");
  options.add("snap_limit", kDistanceValue, load.snap_limit, kSnapLimitHelp);
  options.add("home_radius", kDistanceValue, load.home_radius, kHomeRadiusHelp);
  options.choice<std::optional<Places>>("places", load.rules.places,
                                        {{"all", Places::All}, {"central", Places::Central}},
                                        kPlacesHelp);
  options.add("exclude_categories", "A,B", load.exclude_categories, kExcludeHelp);
  options.flag("symmetric", load.symmetric, kSymmetricHelp);
  options.flag("directed", load.directed, kDirectedHelp);
  options.flag("learn_influence", load.learn_influence,
               "Learn topics and influence from the actions and check-ins, now and in every "
               "compaction; with no `keywords`, take keywords from the categories");
  declare_topic_count(options, load.rules.topic_count);
  options.flag("already_learnt", load.already_learnt,
               "The friends' topics are learnt scores, as in an export of release 0.1");
  options.add("min_visits", "N", load.rules.min_visits, kMinVisitsHelp);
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
  declare_wait(options, load.wait);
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

/// Here a rule may be set to its default, so each must tell that from being left out.
void declare_rules(Options& options, Rules& rules) {
  const auto add_length = [&](std::string id, std::optional<Length>& length,
                              std::string_view help) {
    const auto set = [&length](const JsonValue& value) {
      length = std::numeric_limits<double>::infinity();
      if (!formats::is_none(value)) formats::read(value, *length);
    };
    options.custom(std::move(id), kDistanceValue, set, help);
  };
  const auto add_switch = [&](std::string id, std::optional<bool>& rule, bool is_opposite,
                              std::string_view help) {
    const auto set = [&rule, is_opposite](const JsonValue& value) {
      bool is_on = false;
      formats::read(value, is_on);
      if (rule.value_or(is_on != is_opposite) == (is_on == is_opposite))
        bad_usage("give `symmetric` or `directed`, not both");
      rule = is_on != is_opposite;
    };
    options.custom(std::move(id), "", set, help);
  };
  options.heading("What counts (none lifts a limit or a list)");
  add_length("snap_limit", rules.snap_limit, kSnapLimitHelp);
  add_length("home_radius", rules.home_radius, kHomeRadiusHelp);
  options.choice<std::optional<Places>>(
      "places", rules.places, {{"all", Places::All}, {"central", Places::Central}}, kPlacesHelp);
  const auto set_excluded = [&rules](const JsonValue& value) {
    formats::read(value, rules.exclude_categories);
    if (rules.exclude_categories == std::vector<std::string>{"none"})
      rules.exclude_categories.emplace();
  };
  options.custom("exclude_categories", "A,B", set_excluded, kExcludeHelp).is_list = true;
  add_switch("symmetric", rules.symmetric, false, kSymmetricHelp);
  add_switch("directed", rules.symmetric, true, kDirectedHelp);
  add_switch("learnt_keywords", rules.learnt_keywords, false,
             "Add the categories that a user often visits to their keywords");
  options.add("min_visits", "N", rules.min_visits, kMinVisitsHelp);
  declare_topic_count(options, rules.topic_count);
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
  options.heading("How to read them, where their contents do not tell");
  declare_reading(options, request.inputs, request.options.rules, false);
  declare_meaning(options, request.options);
  declare_build(options, request);
  declare_index(options, request.options.index);
}

void declare(Options& options, AlterRequest& request) {
  Rules& rules = request.alteration.rules;
  options.heading("New roads");
  declare_map(options, request.map);
  declare_rules(options, rules);
  options.add("add_topic", "NAME", request.alteration.add_topics,
              "Add a topic, in which every arc has 0 so far");

  options.heading("How to read the roads, and later rows");
  declare_reading(options, request.map, rules, true);
  options.heading("The work");
  declare(options, request.options);
}

LoadReport run(Writer& writer, AlterRequest request, const Call& call) {
  request.options.stop = call.stop;
  request.options.progress = call.progress;
  return spelt(alter_with_map(writer, std::move(request.map), std::move(request.alteration),
                              request.options),
               call);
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
