#include "tools/options/common_arguments.h"

#include <climits>

namespace kith::cli {
namespace {

constexpr uint64_t kMostThreads = 1024;

int parse_at_least(const std::string& text, int least) {
  return static_cast<int>(parse_count(text, static_cast<uint64_t>(least), INT_MAX));
}

Technique parse_switch(const std::string& name) {
  try {
    return parse_technique(name);
  } catch (const Error& error) {
    bad_usage(std::string(error.what()) + ", or a rule such as user-keyword or node-distance");
  }
}

void declare_hops(Arguments& arguments, Query& query) {
  const auto hops_from = [&query](int offset) {
    return [&query, offset](const std::string& text) {
      query.max_hops.reset();
      if (text != "none") query.max_hops = parse_at_least(text, offset) - offset;
    };
  };
  arguments.custom("--max-hops", "N|none", hops_from(0),
                   "Every two members are at most N ties apart (default 2)");
  const auto set_d = [&arguments, set = hops_from(1)](const std::string& text) {
    if (arguments.given("--max-hops")) bad_usage("give this or --max-hops, not both");
    set(text);
  };
  arguments.custom("-d", "N", set_d, "The paper's name for that limit: max-hops + 1");
}

}  // namespace

void declare_database(Arguments& arguments, std::string& directory) {
  arguments.positional("DB", directory, "The database's directory");
}

void declare_text_or_json(Arguments& arguments, Format& format) {
  arguments.choice<Format>("--format", format, {{"text", Format::Text}, {"json", Format::Json}},
                           "How to print the result (default text)");
}

void declare_answer_format(Arguments& arguments, Format& format) {
  arguments.choice<Format>("--format", format,
                           {{"text", Format::Text},
                            {"json", Format::Json},
                            {"csv", Format::Csv},
                            {"html", Format::Html},
                            {"geojson", Format::GeoJson},
                            {"graphml", Format::GraphMl}},
                           "How to print (default text). The last three hold no batch");
}

Argument& declare_distance(Arguments& arguments, std::string name, std::optional<double>& distance,
                           bool& in_metres, std::string help) {
  const auto set = [&distance, &in_metres](const std::string& text) {
    distance = parse_distance(text);
    in_metres = parse_limit(text).measure.has_value();
  };
  return arguments.custom(std::move(name), std::string(kDistanceValue), set, std::move(help));
}

Argument& declare_limit(Arguments& arguments, std::string name, std::optional<double>& limit,
                        std::optional<RoadCost>& measure, std::string help) {
  const auto set = [&limit, &measure](const std::string& text) {
    const Limit read = text == "none" ? Limit{} : parse_limit(text);
    limit = text == "none" ? std::nullopt : std::optional(read.value);
    measure = read.measure;
  };
  return arguments.custom(std::move(name), std::string(kDistanceValue), set, std::move(help));
}

void declare_topics(Arguments& arguments, std::vector<std::string>& topics,
                    std::vector<double>& weights) {
  const auto add = [&topics, &weights](const std::string& text) {
    for (const std::string& item : parse_list(text)) {
      const size_t equals = item.rfind('=');
      topics.push_back(item.substr(0, equals));
      if (equals != std::string::npos) weights.push_back(parse_number(item.substr(equals + 1)));
    }
    if (!weights.empty() && weights.size() != topics.size()) {
      bad_usage("give a weight to every topic, or to none");
    }
  };
  arguments
      .custom("--topics", "A,B|A=0.7,B=0.3", add,
              "The topics that influence is about, with equal or given weights (default: all)")
      .repeatable();
}

void declare_limits(Arguments& arguments, Query& query) {
  arguments.list("--keywords", "A,B", query.keywords,
                 "Every member has one of these (default: anyone qualifies)");
  declare_topics(arguments, query.topics, query.topic_weights);
  arguments.custom(
      "-k", "N", [&query](const std::string& text) { query.k = parse_at_least(text, 2); },
      "How close-knit: a friendship counts, as a tie, if it lies in N - 2 or more triangles of "
      "ties (default 3)");
  declare_hops(arguments, query);
  declare_limit(arguments, "--max-distance", query.max_distance, query.max_distance_measure,
                "The mean distance between two members is at most this: 2mi, 3km, 800m or 900ft; "
                "90s, 15min or 1h after a load with --cost time; a number of metres, planar units "
                "or seconds; or none (the default)");
  arguments.option("--min-influence", "P", query.min_influence,
                   "Every member sways every other at least this much, from 0 (the default) to 1");
  arguments.option("--max-steps", "N", query.max_steps,
                   "The search's budget (default: what takes under ten seconds)");
  arguments.option("--timeout", "SECONDS", query.timeout,
                   "Give the best community so far after this long");
}

Argument& declare_people(Arguments& arguments, Query& query) {
  Argument& user =
      arguments.option("--user", "ID", query.user, "The user whom the community is around");
  arguments.list("--with", "ID,ID", query.with, "Users who must be members too");
  arguments.list("--without", "ID,ID", query.without, "Users who may not be members");
  return user;
}

void declare_method(Arguments& arguments, QueryOptions& options) {
  arguments.custom(
      "--method", "NAME",
      [&options](const std::string& name) { options.method = parse_method(name); },
      "The filter: auto (default), walk, index, greedy, sindex or rindex");
  const auto disable = [&options](const std::string& names) {
    for (const std::string& name : parse_list(names)) {
      if (name.starts_with("user-") || name.starts_with("node-")) {
        options.disabled_rules.push_back(parse_rule(name));
      } else {
        options.disabled_techniques.push_back(parse_switch(name));
      }
    }
  };
  arguments
      .custom("--disable", "NAME,NAME", disable,
              "Switch off pruning rules: user- or node-, then keyword, truss, hops, distance or "
              "influence. Or techniques: pair-table, truss-numbers, hierarchy or checkin-bounds")
      .repeatable();
  arguments.flag("--as-published", options.as_published,
                 "Use only the paper's own rules, and add listed topics up as it does");
  arguments.choice<Refinement>("--refinement", options.refinement,
                               {{"exact", Refinement::Exact}, {"paper", Refinement::Paper}},
                               "A largest community (default), or the set that the paper's "
                               "refinement leaves, which need not be one");
}

void declare_pool(Arguments& arguments, OpenOptions& options) {
  arguments.custom(
      "--pool-size", "BYTES",
      [&options](const std::string& text) { options.pool.bytes = parse_bytes(text); },
      "The buffer pool's size (default 64M)");
  arguments.choice<storage::Eviction>(
      "--pool-policy", options.pool.eviction,
      {{"clock", storage::Eviction::Clock}, {"lru", storage::Eviction::Lru}},
      "Which page the pool evicts (default clock)");
  arguments.flag("--direct", options.direct,
                 "Read pages and the catalog past the operating system's cache");
  arguments.choice<bool>("--direct-reads", options.pool.batch_reads,
                         {{"batched", true}, {"serial", false}},
                         "Whether --direct fetches the pages that a query is about to need "
                         "together (default batched)");
}

void declare_compaction_memory(Arguments& arguments, uint64_t& bytes) {
  arguments.custom(
      "--memory", "BYTES", [&bytes](const std::string& text) { bytes = parse_bytes(text); },
      "The most memory that a compaction may use (default 2G, or four times the database)");
}

void declare_threads(Arguments& arguments, unsigned& threads) {
  const auto set = [&threads](const std::string& text) {
    threads = static_cast<unsigned>(parse_count(text, 0, kMostThreads));
  };
  arguments.custom("--threads", "N", set, "How many threads work (default: one for each core)");
}

}  // namespace kith::cli
