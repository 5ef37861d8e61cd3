#include "engine/src/load/index/build_index.h"

#include <utility>

#include "engine/src/load/index/social_pivots.h"
#include "engine/src/load/index/tree_shape.h"
#include "storage/src/layout/index/tree_node.h"

namespace kith {
namespace {

TreeShape shape_tree(storage::PageKind kind, const Profiles& profiles, const IndexOptions& options,
                     const Workers& workers, size_t payload_size) {
  const TreeFormat format = profiles.format_of(kind);
  const NodeCapacity capacity{users_per_leaf(format, payload_size),
                              children_per_node(format, payload_size)};
  if (kind == page_kind::kRIndex) return shape_by_boxes(profiles, capacity, workers);
  return shape_by_pivots(profiles, capacity, options, kind == page_kind::kIndex, workers);
}

}  // namespace

IndexLayout build_index(const Network& network, const RoadPivotCodes& road_pivots,
                        const IndexOptions& options, const Workers& workers,
                        storage::PageWriter& file) {
  IndexLayout layout;
  if (network.social.users() == 0) return layout;

  constexpr std::string_view kBoundsStage = "user bounds";
  workers.report(kBoundsStage, 0);
  layout.social_pivots = choose_social_pivots(network.social, options, workers);
  const Profiles profiles(network, road_pivots, layout.social_pivots, workers);
  layout.cell_length = profiles.grid().cell_length();
  workers.report(kBoundsStage, 1);

  for (const storage::PageKind kind : {page_kind::kIndex, page_kind::kSIndex, page_kind::kRIndex}) {
    if (kind != page_kind::kIndex && !options.baselines) break;
    workers.report(page_kind::name(kind), 0);
    TreeShape shape = shape_tree(kind, profiles, options, workers, file.payload_size());
    layout.trees.push_back(write_tree(std::move(shape), kind, profiles, workers, file));
    workers.report(page_kind::name(kind), 1);
  }
  return layout;
}

}  // namespace kith
