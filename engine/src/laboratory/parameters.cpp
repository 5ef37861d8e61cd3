// The values that each parameter takes in a sweep.
#include <algorithm>
#include <functional>

#include "engine/src/laboratory/sweep_parts.h"
#include "kith/messages.h"
#include "query/src/context/invalid.h"
#include "storage/src/layout/model/units.h"

namespace kith::experimental {
namespace {

struct SweptParameter {
  std::string_view name;
  std::vector<double> values;
  std::function<void(DrawnQuery& drawn, double value)> set;
};

/// The parameters and values of the paper's evaluation.
std::vector<SweptParameter> swept_parameters(const Info& info) {
  constexpr double kMile = *metres_in("mi");
  std::vector<SweptParameter> all{
      {"sigma",
       {0.5, 1, 2, 3, 5},
       [mile = kMile / info.plane_unit.value_or(1)](DrawnQuery& drawn, double miles) {
         drawn.query.max_distance = miles * mile;
       }},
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

std::vector<Setting> storage_settings() {
  std::vector<Setting> all;
  for (const uint32_t bytes : {1024, 4096, 16'384, 65'536}) {
    all.push_back({.parameter = "page-size",
                   .value = std::to_string(bytes),
                   .change_layout = [bytes](LoadOptions& load) { load.page_size = bytes; }});
  }
  for (const size_t pages : {8, 32, 128, 512, 2048}) {
    all.push_back({.parameter = "pool-size", .value = std::to_string(pages), .pool_pages = pages});
  }
  all.push_back(
      {.parameter = "user-order", .value = "shuffled", .change_layout = [](LoadOptions& load) {
         load.index.user_order = UserOrder::Shuffled;
       }});
  all.push_back({.parameter = "checkin-bounds",
                 .value = "on",
                 .change_layout = [](LoadOptions& load) { load.index.checkin_bounds = true; }});
  return all;
}

}  // namespace

std::vector<Setting> settings_of(const Info& info, const std::vector<std::string>& parameters) {
  std::vector<Setting> all = storage_settings();
  std::vector<std::string> known = SweepOptions{}.parameters;
  for (const Setting& setting : all) known.emplace_back(setting.parameter);
  for (const SweptParameter& parameter : swept_parameters(info)) {
    for (const double value : parameter.values) {
      all.push_back({parameter.name, fmt::format("{}", value),
                     [value, set = parameter.set](DrawnQuery& drawn) { set(drawn, value); }});
    }
  }
  std::vector<Setting> chosen;
  for (const std::string& name : parameters) {
    if (std::ranges::count(known, name) == 0) {
      throw_invalid("unknown parameter {}; did you mean {}?", quote(name),
                    nearest_spelling(name, known));
    }
    for (const Setting& setting : all) {
      if (setting.parameter == name) chosen.push_back(setting);
    }
  }
  return chosen;
}

}  // namespace kith::experimental
