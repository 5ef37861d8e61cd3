// One load. Rows arrive; gather() turns them into a Network; store() writes that as a database.
#pragma once

#include <filesystem>

#include "engine/src/load/hierarchy/hierarchy_job.h"
#include "engine/src/load/resources/memory_plan.h"
#include "engine/src/load/resources/stage_clock.h"
#include "engine/src/load/rows/bad_row_file.h"
#include "engine/src/load/rows/given_rows.h"
#include "engine/src/load/rows/rows.h"
#include "kith/loader.h"
#include "storage/src/generations/generation.h"

namespace kith {

/// What the stages of a load share.
struct Build {
  /// `options.file_system` is set. Temporary files go in `folder`.
  Build(LoadOptions load_options, const std::filesystem::path& folder);

  /// Call whenever `sizes` has grown, or the rows have. Throws if the cap on memory cannot be kept.
  void make_room();
  double snap_limit() const;

  const LoadOptions options;
  Stopwatch since_start;
  StageClock clock;
  const Workers workers;
  const MemoryPlan plan;
  const Spill spill;

  Inputs inputs;
  BadRowFile bad_rows;
  PointChecker points;
  GivenRoads given_roads;
  Rows rows;
  bool has_all_rows = false;

  LoadSizes sizes;
  Network network;
  HierarchyJob hierarchy;
  LoadReport report;
};

/// Reads the files and completes `build.network`, but for its truss numbers and its final order.
/// With `building`, the road hierarchy starts as soon as the roads are read.
void gather(Build& build, bool building);

/// Writes both stores into `staging`, and completes `build.report` from what they hold.
void store(Build& build, const storage::Staging& staging);

}  // namespace kith
