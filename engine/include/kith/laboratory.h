// Workloads, and the paper's experiments on them. Experimental: this header may change in any
// release. See docs/io-cost.md.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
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
  /// Also "pool-size", under which the queries follow one another in one pool; and "page-size",
  /// "user-order" and "checkin-bounds", each of which builds copies of the database in `scratch`.
  std::vector<std::string> parameters{"sigma", "d", "k", "theta", "keywords", "topics"};
  /// As for parse_method, or:
  /// - "published": the index with the paper's rules alone, but with topics averaged, so that it
  ///   answers the same queries;
  /// - "paper": that with the paper's refinement, and without the hierarchy;
  /// - "exact-roads", "exact-hops": the index, less those who are truly too far from the user.
  /// A name may end in "-no-" and what Experiment::disable takes, or in "-no-search" for the
  /// paper's refinement.
  /// Unset: walk, greedy, and all that the database has the trees for.
  std::optional<std::vector<std::string>> methods;
  /// Runs every method as published, the sum of topics included.
  bool as_published = false;
  /// Methods of your own, named with letters, digits, '-' and '_'.
  std::vector<const Filter*> filters;
  /// If there are any, they are the workload "own", and none are drawn.
  std::vector<Query> queries;
  /// Empty: the system's folder for temporary files.
  std::filesystem::path scratch;
};

/// Runs every query cold, by every method, and hands over CSV: a header, then a line for each run.
/// The workload "any" is measured at the defaults. The parameters vary over the workload
/// "answered", whose queries have answers at the defaults, or over "any" where there are none such.
KITH_API void run_sweeps(const Database& database, const SweepOptions& options,
                         const std::function<void(std::string_view line)>& write);

/// The name that Cost::pages has for a kind of a database's pages.
KITH_API std::string_view page_kind_name(storage::PageKind kind);

}  // namespace kith::experimental
