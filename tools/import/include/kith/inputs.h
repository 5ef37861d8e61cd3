// The files and frames that a load reads. docs/files.md describes the formats.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kith/frame.h"
#include "kith/load.h"

namespace kith {

enum class Coordinates { Globe, Planar };
enum class DateOrder { DayFirst, MonthFirst, YearFirst };
/// Of an offset from UTC that is a bare number. JavaScript counts the minutes behind UTC.
enum class OffsetUnit { Hours, Minutes, Seconds, HoursAndMinutes, JavaScript };

/// One table, in one file or frame, or in several. What is not set here is told from each file's
/// contents.
struct TableInput {
  /// Files or pipes, plain, compressed or in an archive, or Spark's folders. "-" is standard input.
  std::vector<std::filesystem::path> paths;
  /// From a column of the clean layout ("user", "lat", ...) to the file's name for it, its position
  /// from 1, or "" to do without it.
  std::map<std::string, std::string> columns;
  /// ' ' stands for any run of spaces and tabs.
  std::optional<char> delimiter;
  std::optional<char> decimal_mark;
  /// Any name that iconv knows.
  std::optional<std::string> encoding;
  std::optional<bool> header;
  /// The file to read in a zip or tar archive that holds several.
  std::optional<std::string> member;
  /// What stands before a quote inside quotes: another quote, or a backslash.
  std::optional<char> escape;
  /// Names and labels are taken as they stand, as in an export. So NA is no missing value, the
  /// first line is the header, and no row below it is a comment, a rule, a header or a total.
  bool verbatim = false;
  /// They are read after the paths, by their columns' types.
  std::vector<Frame> frames;

  bool is_given() const { return !paths.empty() || !frames.empty(); }
};

struct Inputs {
  TableInput friends;
  TableInput checkins;
  TableInput keywords;
  /// An id, then any metadata.
  TableInput users;
  /// A table, or OpenStreetMap, which needs no `road_nodes`.
  TableInput roads;
  TableInput road_nodes;

  /// The friends' columns that are topics, by name or position. Unset: all that hold probabilities.
  std::optional<std::vector<std::string>> topics;
  /// Whether x and y are longitude and latitude. Points that could be either need this.
  std::optional<Coordinates> coordinates;
  /// The size of one unit of the roads' lengths. 0 measures the roads instead.
  std::optional<Length> length_unit;
  std::optional<DateOrder> date_order;
  /// Whether 1072.0 and 1,072 are the id 1072. Unset: no, unless whole columns differ in that way.
  std::optional<IdKind> ids;
  OsmProfile osm_profile = OsmProfile::Car;
  /// For each file. Unset: 1% of its rows.
  std::optional<uint64_t> max_bad_rows;

  /// Where each venue is, and perhaps its name and category.
  TableInput venues;
  /// Such as "America/New_York". Its clock is that of each instant whose row names no zone.
  std::optional<std::string> time_zone;
  /// Insists on directions: a table of roads that gives none stops the load.
  bool one_way = false;
  RoadCost cost = RoadCost::Length;
  /// The length travelled in a second, on roads that have no time of their own.
  std::optional<Length> speed;
  /// Seconds in one unit of the roads' times. Unset: as their column's name says, or else 1.
  std::optional<double> time_unit;
  /// Ignores the roads' directions. Otherwise two check-ins are the mean of there and back apart.
  bool two_way = false;
  /// Beside a zone, times without an offset need this, unless their column's name tells.
  std::optional<Clock> clock;
  /// The metres in one unit of planar data. Without it, no length there may be given in metres.
  std::optional<double> plane_unit;
  /// Gives each table that has no paths its file of the clean layout, plain or compressed:
  /// friends.csv, checkins.csv, keywords.csv, users.csv, venues.csv, actions.csv, items.csv,
  /// roads.csv and nodes.csv.
  /// An export's kith-rules.txt there gives the rules that are not set otherwise.
  std::filesystem::path folder;
  /// Who took up which item when; and the items' texts and categories.
  TableInput actions;
  TableInput items;
  /// A format of strptime, such as "%d/%m/%Y %H:%M"; or for numbers "unix-s", "unix-ms",
  /// "unix-us", "unix-ns" or "spreadsheet". If it is empty, the first rows tell.
  std::string time_format;
  std::optional<OffsetUnit> offset_unit;
  /// Metres a second in one unit of the roads' speeds. Unset: as their column's name says.
  std::optional<double> speed_unit;
};

/// The table of this name, such as "checkins" or "road-nodes". Throws InvalidArgument.
KITH_API TableInput& input_table(Inputs& inputs, std::string_view name);

/// A time as a table's cell has it.
struct CellTime {
  Timestamp written = 0;
  /// A Unix time, or a date with no time of day.
  bool is_unix = false;
  bool is_day = false;
};

/// Reads a time as a load would if it were alone in its column. Throws BadInput.
KITH_API CellTime read_cell_time(std::string_view cell);

/// A setting of Inputs as text.
struct InputOption {
  std::string_view name;   ///< "delimiter"
  std::string_view value;  ///< "[TABLE=]CHARACTER"
  std::string_view help;
};

KITH_API std::span<const InputOption> input_options();
/// Applies one of input_options(), such as ("delimiter", "friends=;"). Throws InvalidArgument.
KITH_API void set_input_option(Inputs& inputs, std::string_view name, std::string_view value);

}  // namespace kith
