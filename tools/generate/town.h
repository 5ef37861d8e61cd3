// A made-up town with circles of friends. Its density and its circles are the same at any size:
// a user has about 10 arcs, 10 check-ins and one road node. Memory does not depend on the size.
#pragma once

#include <cstdint>
#include <vector>

#include "kith/query.h"
#include "tools/generate/folder_writer.h"

namespace kith::generate {

struct TownOptions {
  static constexpr uint64_t kFewestUsers = 10;
  static constexpr uint64_t kMostUsers = 100'000'000;

  uint64_t users = 5000;
  uint64_t seed = 1;
  /// x and y in metres, rather than latitude and longitude.
  bool planar = false;
  uint64_t queries = 200;
  /// Gives each check-in a local time in 2024.
  bool times = false;
  /// Adds actions.csv and items.csv: outings with a line of text, and who signed up when.
  bool actions = false;
};

/// Writes the clean layout (friends.csv, checkins.csv, keywords.csv, users.csv, nodes.csv and
/// roads.csv) and queries.jsonl. The same options give the same bytes.
std::vector<WrittenFile> write_town(const TownOptions& options, const Destination& destination);

/// The queries of queries.jsonl. Each is at the paper's defaults, around someone at the heart of a
/// circle that meets them.
std::vector<Query> town_queries(const TownOptions& options);

}  // namespace kith::generate
