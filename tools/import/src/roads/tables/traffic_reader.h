#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "tools/import/src/roads/traffic.h"
#include "tools/import/src/table/table.h"

namespace kith::input {

enum class TimeSource : uint8_t { OwnTime, OwnSpeed, GivenSpeed, KindOfRoad };

/// Whether a DIMACS file's one number is taken for a time. Nothing in the format says what it is.
bool weights_are_times(const Table& table);

/// Reads directions, times and uses in each row of roads, as far as the load asks for them.
class TrafficReader {
 public:
  /// `length_unit` is in metres, if an option or the header names it.
  TrafficReader(Table& table, std::optional<double> length_unit);

  Traffic read();
  /// Whether GMNS's allowed_uses keeps the profile off this row's road.
  bool is_for_others();
  /// Whether the times are in seconds only for want of a unit.
  bool assumes_seconds() const { return assumes_seconds_; }
  /// Of the row that was read last.
  TimeSource time_source() const { return time_source_; }

 private:
  using Column = std::optional<size_t>;

  Column claim(Column column, std::string_view role);
  void find_directions();
  void find_times();
  void find_speeds(std::optional<double> length_unit);
  void refuse_unread_times();
  /// The cell of `oneway`, in words that have one meaning.
  std::string direction_word();
  void read_directions(Traffic& traffic);
  void read_time(Column column, Passage& passage);
  std::pair<double, TimeSource> read_speed();
  double in_own_unit(double metres_a_second) const;

  Table& table_;
  const Inputs& inputs_;

  Column oneway_;
  Column dir_flag_;
  Column cost_;
  Column reverse_cost_;
  bool all_one_way_ = false;
  /// osm2pgrouting's numbers: 2 is both ways, and 3 is reversible.
  bool has_codes_ = false;
  /// F, T and B: forward, backward and both, rather than false and true.
  bool has_letters_ = false;
  /// ArcGIS's FT, TF and N: forward, backward and neither, rather than no.
  bool has_arcgis_words_ = false;
  /// Those of F, T and N that have been read as a yes or no.
  bool took_letter_for_truth_ = false;
  bool took_n_for_no_ = false;

  Column time_;
  Column reverse_time_;
  Column speed_;
  double time_unit_ = 1;
  double speed_unit_ = 1;
  bool assumes_seconds_ = false;
  TimeSource time_source_ = TimeSource::OwnTime;

  Column highway_;
  Column maxspeed_;
  Column tunnel_;
  Column last_resort_;
  Column uses_;
  bool warned_of_use_ = false;
};

}  // namespace kith::input
