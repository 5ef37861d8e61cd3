#pragma once

#include <span>
#include <string>
#include <vector>

#include "kith/laboratory.h"

namespace kith {

/// A query of a workload, with the keywords and topics that it takes when it is to have more.
struct DrawnQuery {
  Query query;
  /// Each begins with the query's own.
  std::vector<std::string> keywords;
  std::vector<std::string> topics;

  void use_keywords(size_t count);
  void use_topics(size_t count);
};

/// As generate_workload, but it returns nothing rather than throw where it finds nothing.
std::vector<DrawnQuery> draw_workload(const Database& database,
                                      const experimental::WorkloadOptions& options);

/// One's own queries as a workload. More keywords and topics are drawn after those that they name.
std::vector<DrawnQuery> adopt_workload(const Database& database, std::span<const Query> queries,
                                       const experimental::WorkloadOptions& options);

}  // namespace kith
