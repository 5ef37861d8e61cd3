// The second half of a load: from a Network to the page file and the catalog.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/distances/known_pairs.h"
#include "engine/src/load/hierarchy/contraction.h"
#include "engine/src/load/resources/load_resources.h"
#include "engine/src/load/rows/histories.h"
#include "storage/src/generations/generation.h"

namespace kith {

/// The text behind a Network's numbers, as they are before store() orders the users.
struct Names {
  std::function<std::string_view(UserId)> id_of;
  uint32_t keywords = 0;
  /// Already folded.
  std::function<std::string_view(KeywordId)> text_of;
  std::vector<std::string> attribute_columns;
  /// A value for each column, or none.
  std::function<std::vector<std::string>(UserId)> attributes_of;
};

struct Stored {
  Info info;
  /// Over a sample of the users with check-ins.
  std::optional<double> median_self_distance;
};

/// Renumbers the users and places of `network`, finds its truss numbers, writes both stores into
/// `staging` and reads them back. It asks for the roads' hierarchy as late as it can.
Stored store(Network& network, const Names& names, HistoryCollector& histories,
             const std::function<RoadHierarchy()>& take_hierarchy, LoadResources& load,
             const storage::Staging& staging, const KnownPairs& known = {});

}  // namespace kith
