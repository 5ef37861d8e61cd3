#include "engine/src/load/options.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <system_error>

#include "engine/src/common/rules.h"
#include "engine/src/ingest/limits.h"
#include "engine/src/ingest/refuse.h"
#include "engine/src/ingest/time_rules.h"
#include "storage/src/layout/index/bounds.h"

namespace kith {
namespace {

void check_index_options(const IndexOptions& options) {
  constexpr unsigned kMostEffort = 10'000;
  const auto require_count = [](const char* name, unsigned value, unsigned least, unsigned most) {
    require_option(
        value >= least && value <= most,
        fmt::format("the number of {} must be from {} to {}, not {}", name, least, most, value));
  };
  require_count("road pivots", options.road_pivots, 1, Bounds::kMostPivots);
  require_count("social pivots", options.social_pivots, 0, Bounds::kMostPivots);
  require_count("index pivots", options.index_pivots, 2, Bounds::kMostPivots);
  require_count("restarts in the search for pivots", options.restarts, 1, kMostEffort);
  require_count("swaps in the search for pivots", options.swaps, 0, kMostEffort);
  for (const double weight : options.weights) {
    require_option(std::isfinite(weight) && weight >= 0,
                   fmt::format("an index weight must be finite and not negative, not {}", weight));
  }
}

}  // namespace

LoadOptions checked_options(LoadOptions options) {
  check_rules(rules_in(options));
  require_option(!options.learn_influence || !options.already_learnt,
                 "give `learn_influence` to learn influence anew, or `already_learnt` to keep an "
                 "export's scores, but not both");
  require_option(!options.symmetric || !options.directed,
                 "give `symmetric` or `directed`, not both");
  require_option(std::has_single_bit(options.page_size) && options.page_size >= 1024 &&
                     options.page_size <= 65536,
                 "`page_size` must be a power of two from 1024 to 65536");
  require_option(options.threads <= 1024, "`threads` must be at most 1024");
  check_index_options(options.index);
  if (options.file_system == nullptr) options.file_system = &storage::FileSystem::real();
  return options;
}

LoadOptions with_bad_rows_file(LoadOptions options, const std::filesystem::path& directory) {
  if (!options.bad_rows_file.empty()) return options;
  std::filesystem::path name = (directory / "").lexically_normal();
  if (!name.has_filename()) name = name.parent_path();
  if (name.filename() == "." || name.filename() == "..") {
    std::error_code ignored;
    name = std::filesystem::weakly_canonical(name, ignored);
  }
  options.bad_rows_file = name += ".bad-rows.csv";
  return options;
}

bool remove_bad_rows_file(const std::filesystem::path& path, storage::FileSystem& files) {
  // The path may be a pipe or a device, which opening could wait for.
  std::error_code missing;
  if (!std::filesystem::is_regular_file(path, missing)) return false;
  constexpr std::string_view kHeader = "file,line,reason,row";
  std::string start(kHeader.size(), '\0');
  files.open(path, false)->read(0, std::as_writable_bytes(std::span(start)));
  if (start == kHeader) files.remove(path);
  return start == kHeader;
}

void to_plane_unit(std::string_view option, std::optional<Length>& length,
                   std::optional<double> plane_unit) {
  if (length && length->in_metres) length = in_plane_unit(option, length->value, plane_unit);
}

void check_rules(const Rules& rules) {
  const double radius = rules.home_radius.value_or(kInfinity).value;
  const auto is_moderate = [](double value) { return value >= 1e-9 && value <= 1e9; };
  require_option(rules.snap_limit.value_or(0).value >= 0, "`snap_limit` must be 0 or more");
  require_option(radius >= 0, "`home_radius` must be 0 or more");
  require_option(radius == kInfinity || rules.places != Places::Central,
                 "`places=central` keeps one check-in, so it leaves `home_radius` nothing to do: "
                 "give one of the two");
  require_option(rules.topic_count != 0 && rules.topic_count.value_or(1) <= kMaxLearntTopics,
                 fmt::format("`topic_count` must be from 1 to {}", kMaxLearntTopics));
  require_option(rules.min_visits != 0, "`min_visits` must be 1 or more");
  require_option(is_moderate(rules.plane_unit.value_or(1)),
                 "`plane_unit` must lie between 1e-9 and 1e9 metres");
  require_option(is_moderate(rules.speed.value_or(1).value),
                 "`speed` must lie between 1e-9 and 1e9");
  time_zone_called(rules.time_zone.value_or(""));
  for (const std::string& name : rules.exclude_categories.value_or(std::vector<std::string>{})) {
    require_option(name.find_first_of("\r\n") == std::string::npos,
                   "`exclude_categories` holds a line break: give the names as a list");
  }
}

Rules rules_in(const LoadOptions& options) {
  Rules rules{.snap_limit = options.snap_limit, .home_radius = options.home_radius};
  if (options.places != Places::All) rules.places = options.places;
  if (!options.exclude_categories.empty()) rules.exclude_categories = options.exclude_categories;
  if (options.symmetric || options.directed) rules.symmetric = options.symmetric;
  if (options.already_learnt) rules.learnt_influence = true;
  if (options.learn_influence) rules.learn_influence = true;
  if (options.min_visits != LoadOptions().min_visits) rules.min_visits = options.min_visits;
  return laid_over(options.rules, rules);
}

LoadSettings settings_of(const IndexOptions& index, const Rules& rules) {
  LoadSettings settings{.road_pivots = index.road_pivots,
                        .social_pivots = index.social_pivots,
                        .index_pivots = index.index_pivots,
                        .weights = {index.weights.begin(), index.weights.end()},
                        .restarts = index.restarts,
                        .swaps = index.swaps,
                        .seed = index.seed,
                        .baselines = index.baselines,
                        .checkin_bounds = index.checkin_bounds,
                        .shuffled_users = index.user_order == UserOrder::Shuffled};
  store_rules(rules, settings);
  return settings;
}

IndexOptions index_options_of(const LoadSettings& settings) {
  IndexOptions index{
      .road_pivots = settings.road_pivots,
      .social_pivots = settings.social_pivots,
      .index_pivots = settings.index_pivots,
      .restarts = settings.restarts,
      .swaps = settings.swaps,
      .seed = settings.seed,
      .baselines = settings.baselines,
      .checkin_bounds = settings.checkin_bounds,
      .user_order = settings.shuffled_users ? UserOrder::Shuffled : UserOrder::Clustered};
  std::copy_n(settings.weights.begin(), std::min(settings.weights.size(), index.weights.size()),
              index.weights.begin());
  return index;
}

}  // namespace kith
