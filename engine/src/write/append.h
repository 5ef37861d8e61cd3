#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "engine/src/ingest/excluded_categories.h"
#include "engine/src/ingest/row_sink.h"
#include "engine/src/load/resources/stage_clock.h"
#include "kith/writer.h"

namespace kith {

/// Commits rows as one transaction, shaped by the options as a load would shape them. Attributes
/// must come last, since those of a user who is not known by then are left out.
class Append final : public RowSink {
 public:
  Append(Writer& writer, LoadOptions options);

  void set_topics(std::span<const std::string> topics) override {
    topics_.assign(topics.begin(), topics.end());
  }
  void add_arc(const ArcRow& arc) override;
  void add_checkin(const CheckinRow& checkin) override;
  void add_keyword(std::string_view user, std::string_view keyword) override;
  void set_columns(std::span<const std::string> columns) override {
    columns_.assign(columns.begin(), columns.end());
  }
  void add_attributes(std::string_view user, std::span<const std::string_view> values) override;
  /// Throws InvalidArgument, since only a load can change the roads.
  void set_roads(RoadNetwork roads) override;

  /// Commits. `report` has what the source has to say.
  LoadReport finish(LoadReport report);

  const LoadOptions& options() const { return options_; }
  const Workers& workers() const { return workers_; }
  /// Of the database before the append.
  const Info& info() const { return info_; }

 private:
  void add(Change change);
  /// Notes that the rows name this user, and returns their id.
  std::string name(std::string_view id);
  void judge_directions() const;
  void add_opposite_arcs();
  uint64_t keep_home_checkins(double radius);

  Stopwatch since_start_;
  Writer& writer_;
  const Database database_;
  const Info info_;
  LoadOptions options_;
  const Workers workers_;
  ExcludedCategories excluded_;
  /// Whether neither the options nor the database say what a missing arc means.
  bool directions_in_doubt_ = false;
  std::vector<std::string> topics_;
  std::vector<std::string> columns_;
  Interner named_;
  /// By the numbers in `named_`. They are kept only where a missing opposite matters.
  std::set<std::pair<uint32_t, uint32_t>> arcs_;
  uint64_t unknown_users_ = 0;
  Transaction changes_;
};

}  // namespace kith
