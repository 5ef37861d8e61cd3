// The second half of a load: from a Network to the page file and the catalog.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/learn/learn.h"
#include "engine/src/load/distances/known_pairs.h"
#include "engine/src/load/hierarchy/contraction.h"
#include "engine/src/load/resources/load_resources.h"
#include "engine/src/load/rows/actions.h"
#include "engine/src/load/rows/histories.h"
#include "engine/src/load/rows/keywords.h"
#include "storage/src/generations/generation.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/manifest.h"

namespace kith {

/// The text behind a Network's numbers, as they are before store() orders the users.
struct Names {
  const Interner& ids;
  const KeywordCollector& keywords;
  std::vector<std::string> attribute_columns;
  /// A value for each column, or none.
  std::function<std::vector<std::string>(UserId)> attributes_of;
  Offsets offsets;
  const ActionCollector& actions;
  const learn::Learnt& learnt;
};

struct Stored {
  Info info;
  /// Over a sample of the users with check-ins.
  std::optional<double> median_self_distance;
};

/// Renumbers the users and places of `network`, finds its truss numbers, writes both stores into
/// `staging` and reads them back. It asks for the roads' hierarchy as late as it can.
///
/// A compaction passes the manifest of the generation that it read `network` from, as `earlier`.
/// The truss numbers are then kept, and so is the users' order unless `known` has many changes.
Stored store(Network& network, const Names& names, HistoryCollector& histories,
             const std::function<RoadHierarchy()>& take_hierarchy, LoadResources& load,
             const storage::Staging& staging, const KnownPairs& known = {},
             const Manifest* earlier = nullptr);

}  // namespace kith
