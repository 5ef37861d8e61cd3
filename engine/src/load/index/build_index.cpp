#include "engine/src/load/index/build_index.h"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <utility>

#include "engine/src/load/index/social_pivots.h"
#include "engine/src/load/index/tree_shape.h"
#include "storage/src/layout/index/tree_node.h"

namespace kith {
namespace {

void require_index_option(std::string_view name, unsigned value, unsigned least, unsigned most) {
  if (value >= least && value <= most) return;
  throw Error(
      ErrorKind::InvalidArgument,
      fmt::format("the number of {} must be from {} to {}, not {}", name, least, most, value));
}

TreeShape shape_tree(storage::PageKind kind, const Profiles& profiles, const IndexOptions& options,
                     const Workers& workers, size_t payload_size) {
  const TreeFormat format = profiles.format_of(kind);
  const NodeCapacity capacity{users_per_leaf(format, payload_size),
                              children_per_node(format, payload_size)};
  if (kind == page_kind::kRIndex) return shape_by_boxes(profiles, capacity, workers);
  return shape_by_pivots(profiles, capacity, options, kind == page_kind::kIndex, workers);
}

}  // namespace

void validate(const IndexOptions& options) {
  constexpr unsigned kMostEffort = 10'000;
  require_index_option("road pivots", options.road_pivots, 1, Bounds::kMostPivots);
  require_index_option("social pivots", options.social_pivots, 0, Bounds::kMostPivots);
  require_index_option("index pivots", options.index_pivots, 2, Bounds::kMostPivots);
  require_index_option("restarts in the search for pivots", options.restarts, 1, kMostEffort);
  require_index_option("swaps in the search for pivots", options.swaps, 0, kMostEffort);
  for (const double weight : options.weights) {
    if (std::isfinite(weight) && weight >= 0) continue;
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("an index weight must be finite and not negative, not {}", weight));
  }
}

IndexLayout build_index(const Network& network, const RoadPivotCodes& road_pivots,
                        const IndexOptions& options, const Workers& workers,
                        storage::PageWriter& file, std::vector<CatalogNotes::Stage>& stages) {
  IndexLayout layout;
  if (network.social.users() == 0) return layout;
  auto start = std::chrono::steady_clock::now();
  const auto end_stage = [&](std::string_view name) {
    const auto now = std::chrono::steady_clock::now();
    const std::chrono::duration<double> took = now - std::exchange(start, now);
    stages.push_back({std::string(name), took.count()});
    workers.report(name, 1);
  };

  constexpr std::string_view kBoundsStage = "user bounds";
  workers.report(kBoundsStage, 0);
  layout.social_pivots = choose_social_pivots(network.social, options, workers);
  const Profiles profiles(network, road_pivots, layout.social_pivots, workers);
  layout.cell_length = profiles.grid().cell_length();
  end_stage(kBoundsStage);

  for (const storage::PageKind kind : {page_kind::kIndex, page_kind::kSIndex, page_kind::kRIndex}) {
    if (kind != page_kind::kIndex && !options.baselines) break;
    workers.report(page_kind::name(kind), 0);
    TreeShape shape = shape_tree(kind, profiles, options, workers, file.payload_size());
    layout.trees.push_back(write_tree(std::move(shape), kind, profiles, workers, file));
    end_stage(page_kind::name(kind));
  }
  return layout;
}

uint64_t estimate_index_memory(uint64_t users, uint64_t arcs, uint64_t road_nodes) {
  // Two levels of the partition's friendships are held at once.
  constexpr uint64_t kBytesPerUser = 160;
  return users * kBytesPerUser + 2 * arcs * sizeof(UserId) + road_nodes * sizeof(Point);
}

}  // namespace kith
