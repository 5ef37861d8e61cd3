// One load, from rows to a generation. The rows may come from anywhere: a program or a snapshot
// adds them to `rows` and `given_roads`, and run() adds those of the files that `inputs` names.
#pragma once

#include <filesystem>

#include "engine/src/load/gather.h"
#include "engine/src/load/hierarchy/hierarchy_job.h"
#include "engine/src/load/resources/load_resources.h"
#include "engine/src/load/rows/bad_row_file.h"
#include "engine/src/load/rows/given_rows.h"
#include "engine/src/load/rows/given_venues.h"
#include "engine/src/load/rows/rows.h"
#include "storage/src/generations/generation.h"

namespace kith {

class Load {
 public:
  /// `options.file_system` is set. Temporary files go in `folder`.
  Load(LoadOptions options, const std::filesystem::path& folder);

  /// Their rules for times hold for the rows that follow.
  void set_inputs(Inputs given);
  /// Runs the stages once, and publishes `staging`. With none it is a dry run, which stops when
  /// the network is gathered.
  LoadReport run(storage::Staging* staging);

  LoadResources resources;
  Inputs inputs;
  BadRowFile bad_rows;
  PointChecker points;
  GivenRoads given_roads;
  GivenVenues given_venues;
  TimeRules times;
  Rows rows;

 private:
  bool find_on_globe(input::InputFiles& files) const;
  RoadNetwork read_roads(input::InputFiles& files);
  void read_files(bool building, LoadReport& report);
  void gather_network(LoadReport& report);
  void store_network(const storage::Staging& staging, LoadReport& report);
  Info count_network() const;
  /// Call whenever `sizes_` has grown, or the rows have. Throws if the memory cap cannot be kept.
  void make_room();
  /// Keeps one of `sizes_` up to date while a stage runs.
  Growth growth_of(uint64_t& size);

  Stopwatch since_start_;
  bool has_all_rows_ = false;
  LoadSizes sizes_;
  Remarks remarks_;
  Network network_;
  HierarchyJob hierarchy_;
};

}  // namespace kith
