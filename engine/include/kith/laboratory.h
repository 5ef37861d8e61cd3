// Workloads, and the paper's experiments on them. Experimental: this header may change in any
// release. See docs/io-cost.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "kith/database.h"
#include "kith/filter.h"

namespace kith::experimental {

/// The defaults are the paper's.
struct WorkloadOptions {
  size_t queries = 100;
  /// What all the queries share. Keywords and topics are drawn for each query unless named here.
  /// The influence is dropped on data without topics, and the distance on data without check-ins.
  /// On travel times, give a time in place of the paper's two miles.
  Query limits{.k = 5,
               .max_hops = 2,
               .max_distance = 3218.688,
               .min_influence = 0.5,
               .max_distance_measure = RoadCost::Length};
  /// One of the user's own keywords, then some of their friends', then anyone's.
  size_t keywords = 5;
  size_t topics = 2;
  /// Keeps only queries that have an answer.
  bool non_empty = false;
  uint64_t seed = 1;
  std::stop_token stop;
};

/// Queries by users drawn at random. With `non_empty`, it gives up after 200 tries for each query
/// and returns those that it has, or throws NotFound if it has none.
KITH_API std::vector<Query> generate_workload(const Database& database,
                                              const WorkloadOptions& options = {});

struct SweepOptions {
  /// The point from which one parameter at a time moves. Its `non_empty` is not used.
  WorkloadOptions workload;
  std::vector<std::string> parameters{"sigma", "d", "k", "theta", "keywords", "topics"};
  /// As for parse_method, or "published": the index with the paper's rules alone, but with topics
  /// averaged, so that it answers the same queries. Unset: all that the database has the trees for.
  std::optional<std::vector<std::string>> methods;
  /// Runs every method as published, the sum of topics included.
  bool as_published = false;
  /// Methods of your own, named with letters, digits, '-' and '_'.
  std::vector<const Filter*> filters;
};

/// Runs every query cold, by every method, and hands over CSV: a header, then a line for each run.
/// The workload "any" is measured at the defaults. The parameters vary over the workload
/// "answered", whose queries have answers at the defaults, or over "any" where there are none such.
KITH_API void run_sweeps(const Database& database, const SweepOptions& options,
                         const std::function<void(std::string_view line)>& write);

}  // namespace kith::experimental
