// When each check-in was made: the instant, and the time on the clock at its place.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "engine/src/ingest/time_rules.h"
#include "tools/import/src/cells/times.h"
#include "tools/import/src/table/table.h"

namespace kith::input {

/// A time may take one column, or several: a date, a time of day, and an offset from UTC.
class VisitTimes {
 public:
  /// If `strict`, a time that cannot be read makes its row bad, and an ambiguous one stops the
  /// load. Otherwise either counts as absent.
  VisitTimes(Table& table, TimeRules& rules, bool strict);

  /// Sets the times of `row`.
  void read(CheckinRow& row);
  /// Warns of the times that were left out or are in doubt.
  void finish();

 private:
  struct Column {
    size_t index = 0;
    TimeReader reader;
  };
  struct Tally {
    uint64_t rows = 0;
    std::string first;
  };

  std::optional<Moment> read_moment();
  void look_at_spare_columns();
  bool holds_part_of_time(size_t column) const;
  bool sample_has_offsets() const;
  /// By the column of offsets. A cell that names no zone makes the row bad.
  TimeRules::Zone own_zone();
  TimeDoubt apply_rules(const Moment& moment, CheckinRow& row);
  void doubt(std::string_view what, std::string_view cell);

  Table& table_;
  TimeRules& rules_;
  bool strict_;
  /// Holds the date, and the time of day too unless `clock_` does.
  std::optional<Column> main_;
  std::optional<size_t> clock_;
  std::optional<size_t> offset_;
  /// Holds the same times again, on the local clock.
  std::optional<Column> local_;
  std::map<std::string, TimeRules::Zone, std::less<>> zones_in_cells_;
  /// What the column's name says of times that have no offset.
  std::optional<Clock> named_;
  bool saw_time_of_day_ = false;
  bool saw_day_ = false;
  bool saw_clock_ = false;
  std::map<std::string_view, Tally> doubts_;
};

}  // namespace kith::input
