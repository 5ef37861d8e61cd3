#include "engine/src/load/options.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <system_error>

#include "engine/src/ingest/refuse.h"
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
  require_option(options.snap_limit.value_or(0).value >= 0, "`snap_limit` must be 0 or more");
  require_option(options.home_radius.value_or(0).value >= 0, "`home_radius` must be 0 or more");
  require_option(!options.home_radius || options.places == Places::All,
                 "`places=central` keeps one check-in, so it leaves `home_radius` nothing to do: "
                 "give one of the two");
  require_option(!options.learn_influence || !options.already_learnt,
                 "give `learn_influence` to score influence anew, or `already_learnt` to keep an "
                 "export's scores, but not both");
  require_option(!options.symmetric || !options.directed,
                 "give `symmetric` or `directed`, not both");
  require_option(options.min_visits > 0, "`min_visits` must be 1 or more");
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

void to_plane_unit(std::string_view option, std::optional<Length>& length,
                   std::optional<double> plane_unit) {
  if (length && length->in_metres) length = in_plane_unit(option, length->value, plane_unit);
}

std::optional<double> home_radius_of(const LoadOptions& options) {
  if (options.places == Places::Central) return 0;
  return options.home_radius ? std::optional(options.home_radius->value) : std::nullopt;
}

double snap_limit_of(const LoadOptions& options, bool on_globe) {
  return options.snap_limit.value_or(on_globe ? kDefaultSnapLimit : kInfinity).value;
}

LoadSettings settings_of(const LoadOptions& options) {
  const IndexOptions& index = options.index;
  return {.symmetric = options.symmetric,
          .home_radius = options.home_radius.value_or(kInfinity).value,
          .central_places = options.places == Places::Central,
          .min_visits = options.min_visits,
          .road_pivots = index.road_pivots,
          .social_pivots = index.social_pivots,
          .index_pivots = index.index_pivots,
          .weights = {index.weights.begin(), index.weights.end()},
          .restarts = index.restarts,
          .swaps = index.swaps,
          .seed = index.seed,
          .baselines = index.baselines,
          .checkin_bounds = index.checkin_bounds,
          .shuffled_users = index.user_order == UserOrder::Shuffled,
          .exclude_categories = options.exclude_categories};
}

LoadOptions options_of(const Manifest& manifest) {
  const LoadSettings& settings = manifest.settings;
  LoadOptions options{.snap_limit = manifest.roads.snap_limit,
                      .places = settings.central_places ? Places::Central : Places::All,
                      .symmetric = settings.symmetric,
                      .min_visits = settings.min_visits,
                      .already_learnt = manifest.social.learnt_influence,
                      .index = {.road_pivots = settings.road_pivots,
                                .social_pivots = settings.social_pivots,
                                .index_pivots = settings.index_pivots,
                                .restarts = settings.restarts,
                                .swaps = settings.swaps,
                                .seed = settings.seed,
                                .baselines = settings.baselines,
                                .checkin_bounds = settings.checkin_bounds,
                                .user_order = settings.shuffled_users ? UserOrder::Shuffled
                                                                      : UserOrder::Clustered}};
  options.exclude_categories = settings.exclude_categories;
  if (settings.home_radius != kInfinity) options.home_radius = settings.home_radius;
  auto& weights = options.index.weights;
  std::copy_n(settings.weights.begin(), std::min(settings.weights.size(), weights.size()),
              weights.begin());
  return options;
}

}  // namespace kith
