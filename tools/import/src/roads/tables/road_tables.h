// A map that comes as a table of nodes and a table of roads.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "engine/src/common/interner.h"
#include "engine/src/common/word_lists.h"
#include "tools/import/src/roads/tables/road_builder.h"

namespace kith::input {

// Some columns count only in some loads, or have names that tell a unit. No schema can hold these.

/// The column with the earliest of `keys`, which are as name_key() gives them.
std::optional<size_t> column_called(const Shape& shape, WordList keys);
/// Empty where there is no column, the row ends before it, or the cell marks a missing value.
std::string_view optional_cell(Table& table, std::optional<size_t> column);

/// A length, a time or a speed.
struct Quantity {
  /// How a name begins, best first. A unit follows, as in length_km or "length (km)", or stands
  /// alone.
  WordList stems;
  /// Those that need no unit.
  WordList plain_names;
  std::optional<double> (*size_of)(std::string_view unit);

  std::optional<double> unit_in(std::string_view name) const;
  std::optional<size_t> find(const Shape& shape) const;
};

/// In metres, and in metres a second.
struct GmnsUnits {
  std::optional<double> length;
  std::optional<double> speed;
};

/// What the config.csv beside GMNS's links states, if these are such and there is one.
GmnsUnits read_gmns_units(Table& links);

/// What the files of roads have shown so far.
struct RoadFindings {
  /// The unit that the first header names. All lengths are handed on in it.
  std::optional<double> length_unit;
  uint64_t kept = 0;
  /// These are among the kept.
  uint64_t for_others = 0;
  uint64_t closed = 0;
  uint64_t zone_connectors = 0;
  /// By TimeSource.
  std::array<uint64_t, 4> timed_by{};
};

void read_road_rows(Table& table, const Interner& ids, RoadBuilder& builder,
                    RoadFindings& findings);

/// Adds one file's nodes, numbered as `ids` numbers them.
void read_node_rows(Table& table, Interner& ids, RoadNetwork& network);

RoadNetwork read_road_tables(Context& context, Parts& nodes, Parts& roads, bool on_globe);

enum class TimeSource : uint8_t { OwnTime, OwnSpeed, GivenSpeed, KindOfRoad };

/// Whether a DIMACS file's one number is taken for a time. Nothing in the format says what it is.
bool weights_are_times(const Table& table);

/// Reads directions, times and uses in each row of roads, as far as the load asks for them.
class TrafficReader {
 public:
  /// `speed_unit` is in metres a second, if an option or GMNS's config.csv names it.
  TrafficReader(Table& table, std::optional<double> speed_unit);

  Traffic read();
  /// Whether GMNS's allowed_uses keeps the profile off this row's road.
  bool is_for_others();
  /// Of the row that was read last.
  TimeSource time_source() const { return time_source_; }

 private:
  using Column = std::optional<size_t>;

  void find_directions();
  void find_times();
  void find_speeds(std::optional<double> unit);
  void refuse_unread_times();
  /// The cell of `oneway`, in words that have one meaning.
  std::string direction_word();
  void read_directions(Traffic& traffic);
  void read_time(Column column, Passage& passage);
  std::pair<double, TimeSource> read_speed();

  Table& table_;
  const Inputs& inputs_;

  Column oneway_;
  Column dir_flag_;
  Column junction_;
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
  std::optional<double> speed_unit_;
  TimeSource time_source_ = TimeSource::OwnTime;

  Column highway_;
  Column maxspeed_;
  Column tunnel_;
  Column last_resort_;
  Column uses_;
};

}  // namespace kith::input
