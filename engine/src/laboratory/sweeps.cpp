// The paper's experiments on one database: one parameter at a time takes each of its values.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "engine/src/laboratory/workload.h"
#include "kith/messages.h"
#include "layout/src/model/units.h"

namespace kith::experimental {
namespace {

struct SweptParameter {
  std::string_view name;
  std::vector<double> values;
  void (*set)(DrawnQuery& drawn, double value);
};

std::vector<SweptParameter> swept_parameters(const Info& info) {
  constexpr double kMile = *metres_in("mi");
  std::vector<SweptParameter> all{
      {"sigma",
       {0.5, 1, 2, 3, 5},
       [](DrawnQuery& drawn, double miles) { drawn.query.max_distance = miles * kMile; }},
      {"d",
       {1, 2, 3, 5, 10},
       [](DrawnQuery& drawn, double d) { drawn.query.max_hops = static_cast<int>(d) - 1; }},
      {"k",
       {2, 3, 5, 7, 10},
       [](DrawnQuery& drawn, double k) { drawn.query.k = static_cast<int>(k); }},
      {"theta",
       {0.1, 0.3, 0.5, 0.7, 0.9},
       [](DrawnQuery& drawn, double theta) { drawn.query.min_influence = theta; }},
      {"keywords",
       {2, 3, 5, 8, 10},
       [](DrawnQuery& drawn, double count) { drawn.use_keywords(static_cast<size_t>(count)); }},
      {"topics",
       {1, 2, 3},
       [](DrawnQuery& drawn, double count) { drawn.use_topics(static_cast<size_t>(count)); }},
  };
  if (info.cost == RoadCost::Time) {
    all.front() = {"sigma", {2, 5, 10, 15, 30}, [](DrawnQuery& drawn, double minutes) {
                     drawn.query.max_distance = minutes * *seconds_in("min");
                   }};
  }
  for (SweptParameter& parameter : all) {
    std::erase_if(parameter.values, [&](double value) {
      return (parameter.name == "sigma" && info.checkins == 0) ||
             (parameter.name == "theta" && info.topics.empty()) ||
             (parameter.name == "keywords" && value > static_cast<double>(info.keywords)) ||
             (parameter.name == "topics" && value > static_cast<double>(info.topics.size()));
    });
  }
  return all;
}

std::vector<SweptParameter> chosen_parameters(const Info& info,
                                              const std::vector<std::string>& names) {
  const std::vector<SweptParameter> all = swept_parameters(info);
  std::vector<SweptParameter> chosen;
  for (const std::string& name : names) {
    const auto found = std::ranges::find(all, name, &SweptParameter::name);
    if (found == all.end()) {
      throw Error(ErrorKind::InvalidArgument,
                  fmt::format("unknown parameter {}; did you mean {}?", quote(name),
                              nearest_spelling(name, SweepOptions{}.parameters)));
    }
    chosen.push_back(*found);
  }
  return chosen;
}

struct SweptMethod {
  std::string name;
  QueryOptions options;
};

/// Such a name needs no quoting in CSV, and no spreadsheet takes it for a formula.
std::string plain_name_of(const Filter& filter) {
  std::string name = filter.name();
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '_';
  };
  if (name.empty() || name[0] == '-' || !std::ranges::all_of(name, is_plain)) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("name the filter {} with letters, digits, '-' and '_'", quote(name)));
  }
  return name;
}

std::vector<std::string> supported_methods(const Info& info) {
  std::vector<std::string> names{"index", "published", "greedy"};
  for (const Info::Tree& tree : info.trees) {
    if (tree.name != "index") names.push_back(tree.name);
  }
  names.emplace_back("walk");
  return names;
}

std::vector<SweptMethod> swept_methods(const Info& info, const SweepOptions& sweep) {
  const QueryOptions measured{.explain = true,
                              .cold = true,
                              .as_published = sweep.as_published,
                              .stop = sweep.workload.stop};
  std::vector<SweptMethod> methods;
  for (const std::string& name : sweep.methods.value_or(supported_methods(info))) {
    QueryOptions options = measured;
    options.as_published = sweep.as_published || name == "published";
    options.method = name == "published" ? Method::Index : parse_method(name);
    methods.push_back({name, options});
  }
  for (const Filter* filter : sweep.filters) {
    methods.push_back({plain_name_of(*filter), measured});
    methods.back().options.filter = filter;
  }
  return methods;
}

/// Weights that are written out mean the same with the published rules as without.
Query with_averaged_topics(Query query) {
  if (query.topic_weights.empty() && !query.topics.empty()) {
    query.topic_weights.assign(query.topics.size(), 1 / static_cast<double>(query.topics.size()));
  }
  return query;
}

constexpr std::string_view kSweepHeader =
    "workload,parameter,value,method,query,members,proven,candidates,page_accesses,page_reads,"
    "catalog_reads,micros,filter_accesses,filter_micros\n";

std::string figures_of(const Answer& answer) {
  Cost filter;
  const Explanation explanation = answer.explanation.value_or(Explanation{});
  for (const Explanation::Phase& phase : explanation.phases) {
    if (phase.name == "filter") filter = phase.cost;
  }
  const Stats& stats = answer.stats;
  return fmt::format("{},{:d},{},{},{},{},{},{},{}", answer.members.size(), answer.proven,
                     stats.candidates, stats.page_accesses, stats.page_reads, stats.catalog_reads,
                     stats.micros, filter.page_accesses, filter.micros);
}

}  // namespace

void run_sweeps(const Database& database, const SweepOptions& options,
                const std::function<void(std::string_view line)>& write) {
  const Info info = database.info();
  const std::vector<SweptParameter> parameters = chosen_parameters(info, options.parameters);
  const std::vector<SweptMethod> methods = swept_methods(info, options);
  const auto measure = [&](std::string_view setting, const std::vector<DrawnQuery>& workload) {
    for (const SweptMethod& method : methods) {
      for (size_t index = 0; index < workload.size(); ++index) {
        const Query& query = workload[index].query;
        const Answer answer = database.query(
            options.as_published ? query : with_averaged_topics(query), method.options);
        if (options.workload.stop.stop_requested()) {
          throw Error(ErrorKind::Cancelled, "stopped before the experiments were done");
        }
        write(fmt::format("{},{},{},{}\n", setting, method.name, index, figures_of(answer)));
      }
    }
  };

  WorkloadOptions workload = options.workload;
  workload.non_empty = false;
  const std::vector<DrawnQuery> any = draw_workload(database, workload);
  workload.non_empty = true;
  const std::vector<DrawnQuery> answered = draw_workload(database, workload);
  write(kSweepHeader);
  measure("any,defaults,", any);
  measure("answered,defaults,", answered);
  for (const SweptParameter& parameter : parameters) {
    for (const double value : parameter.values) {
      std::vector<DrawnQuery> varied = answered.empty() ? any : answered;
      for (DrawnQuery& drawn : varied) parameter.set(drawn, value);
      measure(fmt::format("{},{},{}", answered.empty() ? "any" : "answered", parameter.name, value),
              varied);
    }
  }
}

}  // namespace kith::experimental
