// What a sweep is made of: a workload, the settings of its parameters, and the methods to compare.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "kith/laboratory.h"
#include "kith/load.h"

namespace kith::experimental {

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
std::vector<DrawnQuery> draw_workload(const Database& database, const WorkloadOptions& options);

/// One's own queries as a workload. More keywords and topics are drawn after those that they name.
std::vector<DrawnQuery> adopt_workload(const Database& database, std::span<const Query> queries,
                                       const WorkloadOptions& options);

/// One value of one parameter. It changes the queries, the layout or the pool.
struct Setting {
  std::string_view parameter;
  std::string value;
  std::function<void(DrawnQuery&)> change_query;
  std::function<void(LoadOptions&)> change_layout;
  /// If not 0, the queries follow one another in a pool of this many pages.
  size_t pool_pages = 0;
};

/// Every value of these parameters that makes sense for the database.
std::vector<Setting> settings_of(const Info& info, const std::vector<std::string>& parameters);

struct SweptMethod {
  std::string name;
  QueryOptions options;
  /// What `options.filter` points to, unless that is the caller's.
  std::shared_ptr<const Filter> oracle;
};

/// The methods that a sweep names, set to run cold and to explain themselves.
std::vector<SweptMethod> swept_methods(const Database& database, const SweepOptions& sweep);

}  // namespace kith::experimental
