// One load, from rows to a generation. add_rows.cpp takes the rows, gather.cpp makes a Network of
// them, and load.cpp runs the stages.
#pragma once

#include <exception>
#include <filesystem>
#include <memory>
#include <optional>

#include "engine/src/ingest/excluded_categories.h"
#include "engine/src/ingest/row_sink.h"
#include "engine/src/learn/learn.h"
#include "engine/src/load/hierarchy/hierarchy_job.h"
#include "engine/src/load/resources/load_resources.h"
#include "engine/src/load/rows/census.h"
#include "engine/src/load/rows/rows.h"
#include "storage/src/generations/generation.h"

namespace kith {

/// Rows may come in any order. If the roads come early, their hierarchy is built beside the rest.
class Load final : public RowSink {
 public:
  /// What the source says beyond its rows. Set it before the roads.
  struct Declared {
    /// Whether each table was given as a whole, even an empty one.
    bool friends = false;
    bool checkins = false;
    bool keywords = false;
    bool roads = false;
    /// The check-ins come from a database with these roads, so it is no mistake if they lie off
    /// them.
    bool points_fit_the_map = false;
    // These are as in Inputs.
    bool one_way = false;
    std::optional<IdKind> ids;
  };

  /// What a load must know whose first rows are the facts of a database.
  struct Continuation {
    /// How many of the arcs are the database's own.
    uint64_t arcs = 0;
    /// What the further rows of an append say in place of Rules::symmetric.
    std::optional<bool> symmetric;
    Offsets offsets;
  };

  /// Takes the directory's lock. With no directory it is a dry run, which builds nothing.
  Load(const std::optional<std::filesystem::path>& directory, const LoadOptions& options);
  /// Builds the next generation of a database, which the caller publishes.
  Load(storage::Staging& staging, const LoadOptions& options);

  /// Replaces the rules that the options set. They hold for the rows that follow.
  void set_rules(Rules rules);
  /// Call it before set_roads(), if those are the roads that this hierarchy was built for.
  void keep_hierarchy(RoadHierarchy hierarchy) { hierarchy_.keep(std::move(hierarchy)); }

  void forget_erased_venues(bool forgets) { rows_.histories.has_erasures = forgets; }

  /// Throws InvalidArgument if there are arcs with other topics already.
  void set_topics(std::span<const std::string> topics) override;
  void add_arc(const ArcRow& arc) override;
  void add_checkin(const CheckinRow& given) override;
  void add_action(std::string_view user, const ActionEntry& action) override;
  void add_item(std::string_view id, const Description& description) override;
  void add_keyword(std::string_view user, std::string_view keyword) override;
  void set_columns(std::span<const std::string> columns) override;
  void add_attributes(std::string_view user, std::span<const std::string_view> values) override;
  /// Call it once, even with no roads: the map also says what the points and lengths mean.
  void set_roads(RoadNetwork roads) override;
  std::optional<Point> point_of_venue(std::string_view id) override;
  void count_source_memory(size_t buffer_bytes, size_t kept_bytes) override;

  /// Converts the rules' lengths that are in metres. set_roads() does so too, but a source can
  /// call this sooner, so that an unknown unit is refused before a large map is read.
  void measure_on_plane(std::optional<double> plane_unit);
  /// Builds the database, and publishes it if the staging is its own. `report` has what the source
  /// has to say.
  LoadReport finish(LoadReport report);

  const LoadOptions& options() const { return resources_.options; }
  const Workers& workers() const { return resources_.workers; }

  Declared declared;
  std::optional<Continuation> continuation;

 private:
  Load(std::unique_ptr<storage::Staging> own, storage::Staging* other, const LoadOptions& options);

  const Rules& rules() const { return resources_.rules; }
  bool learns() const { return rules().learn_influence == true; }
  /// `checkin` is complete, and `label` is its number in `venues`.
  void take_checkin(UserId user, const CheckinRow& checkin, uint32_t label);
  void take_incomplete_checkins();
  /// Whether there is a census, for which it then counts the user.
  bool is_only_counted(std::string_view user);
  void count_row(size_t text_bytes);
  void make_room_or_start_census();
  /// Call whenever `sizes_` has grown, or the rows have. Throws if the memory cap cannot be kept.
  void make_room();
  /// Keeps one of `sizes_` up to date while a stage runs.
  Growth growth_of(uint64_t& size);

  void gather_network(LoadReport& report);
  void gather_friends(LoadReport& report);
  void gather_checkins(LoadReport& report);
  void gather_influence(LoadReport& report);
  void gather_keywords();
  void store_network(LoadReport& report);
  Info count_network() const;

  Stopwatch since_start_;
  std::unique_ptr<storage::Staging> own_staging_;
  /// Null in a dry run.
  storage::Staging* staging_;
  LoadResources resources_;
  /// Of the database that this load is to replace, or 0.
  uint64_t users_before_ = 0;
  ExcludedCategories excluded_;
  Rows rows_;
  /// The numbers of the columns that set_columns() named last.
  std::vector<size_t> columns_;
  uint64_t repeated_roads_ = 0;

  /// Roughly, the bytes of rows since the memory was checked.
  size_t unchecked_bytes_ = 0;
  /// As count_source_memory() was told last.
  size_t buffer_bytes_ = 0;
  size_t kept_bytes_ = 0;
  /// Once there is no room, rows are only counted, so that finish() can name a cap that will do.
  std::optional<Census> census_;
  /// The error that began the census. The load ends with it, unless it then finds a better one.
  std::exception_ptr refusal_;
  size_t kept_before_census_ = 0;
  bool is_gathering_ = false;

  LoadSizes sizes_;
  Network network_;
  learn::Learnt learnt_;
  HierarchyJob hierarchy_;
};

}  // namespace kith
