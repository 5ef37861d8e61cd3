#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/src/ingest/excluded_categories.h"
#include "engine/src/ingest/id_speller.h"
#include "engine/src/ingest/row_sink.h"
#include "engine/src/load/resources/stage_clock.h"
#include "engine/src/write/recorded_rows.h"
#include "kith/writer.h"

namespace kith {

/// Commits rows as one transaction. A few become changes. Many would take more time and memory
/// that way than a load does, so they go into the next generation together with the stored facts.
///
/// Attributes must come last, since those of a user who is not known by then are left out.
class Append final : public RowSink {
 public:
  Append(Writer& writer, LoadOptions options);

  /// Throws UnknownTopic.
  void set_topics(std::span<const std::string> topics) override;
  void add_arc(const ArcRow& arc) override;
  void add_checkin(const CheckinRow& checkin) override;
  void add_action(std::string_view user, const ActionEntry& action) override;
  void add_item(std::string_view id, const Description& description) override;
  void add_keyword(std::string_view user, std::string_view keyword) override;
  void set_columns(std::span<const std::string> columns) override { rows_.set_columns(columns); }
  void add_attributes(std::string_view user, std::span<const std::string_view> values) override;
  /// Throws InvalidArgument, since it takes an alteration to change the roads.
  void set_roads(RoadNetwork roads) override;
  std::optional<Point> point_of_venue(std::string_view given) override;

  /// Commits. `report` has what the source has to say.
  LoadReport finish(LoadReport report);

  const LoadOptions& options() const { return options_; }
  const Workers& workers() const { return workers_; }
  /// Of the database before the append.
  const Info& info() const { return info_; }

 private:
  bool has_item(std::string_view id) const;
  bool has_venue(const std::string& id) const;
  /// The rows of the table of venues that say something new, or none if they are over `most`.
  std::optional<Transaction> venue_changes(uint64_t most) const;
  /// How many further changes the rows leave room for, or none if they are too many themselves.
  std::optional<uint64_t> room_for_changes() const;
  LoadReport commit(Transaction changes, LoadReport report);
  LoadReport reload(LoadReport report);

  Stopwatch since_start_;
  Writer& writer_;
  const Database database_;
  const Info info_;
  const LoadOptions options_;
  const Workers workers_;
  ExcludedCategories excluded_;
  IdSpeller user_ids_{info_.rules.ids,
                      [this](const std::string& id) { return database_.has_user(id); }};
  IdSpeller item_ids_{info_.rules.ids, [this](const std::string& id) { return has_item(id); }};
  IdSpeller venue_ids_{info_.rules.ids, [this](const std::string& id) { return has_venue(id); }};
  /// For each topic of the rows, its number in the database; and an arc in the database's topics.
  std::vector<size_t> topics_;
  std::vector<double> influence_;
  /// The venues that the check-ins so far have given a point.
  VenueTable seen_;
  RecordedRows rows_;
};

}  // namespace kith
