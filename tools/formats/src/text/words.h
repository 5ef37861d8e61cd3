// Figures and tables as people read them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kith/database.h"

namespace kith::formats {

/// "12,345"
std::string count_text(uint64_t count);
/// "1 user", "2,000 users". The plural adds an s.
std::string count_text(uint64_t count, std::string_view noun);
/// "3.2 MiB"
std::string bytes_text(uint64_t bytes);
/// "212 us", "4.1 ms", "12.0 s"
std::string seconds_text(double seconds);
/// "0.75", "0.0031", "2.4e-06"
std::string probability_text(double probability);
/// Printable, and joined by `separator`.
std::string list_text(std::span<const std::string> items, std::string_view separator = ", ");
/// "a, b and c"
std::string series_text(std::span<const std::string> items);
/// "a, b and 7 more"
std::string short_list_text(std::span<const std::string> items, size_t most);

/// "mon" to "sun"
std::vector<std::string> day_names(std::span<const Day> days);

/// Writes distances in the unit that suits the data and the query.
class DistanceUnit {
 public:
  /// Minutes if the database measures time, and else as of_lengths().
  explicit DistanceUnit(const Info& info, std::optional<double> limit = {});
  /// For what is a length in any database. Miles if `limit` is a round number of them.
  static DistanceUnit of_lengths(bool on_globe, std::optional<double> limit = {});

  /// "min", "mi", "m", or "" for planar data.
  std::string_view name() const { return name_; }
  /// In metres, planar units or seconds.
  double size() const;
  /// Exactly, as a flag takes it, in the unit that needs the fewest digits.
  std::string flag_value(double distance) const;
  /// "1.25 km", "0.8 mi", "7.5 min", "no route"
  std::string text(double distance) const;

 private:
  explicit DistanceUnit(std::string_view name) : name_(name) {}

  std::string_view name_;
};

/// What the database's distances are: "length by road", "straight lines", ...
std::string measure_phrase(const Info& info);

/// Latitude and longitude, or x and y.
std::vector<double> as_written(Point point, bool on_globe);
/// "40.75,-73.98"
std::string point_text(Point point, bool on_globe);

/// Columns that line up. Cells are made printable, and a column with nothing below its title is
/// left out.
class TextTable {
 public:
  enum class Align { Left, Right };
  struct Column {
    std::string title;
    Align align = Align::Right;
  };

  explicit TextTable(std::vector<Column> columns) : columns_(std::move(columns)) {}

  void add_row(std::vector<std::string> cells);
  /// Each line is indented by two spaces. Where no column has a title, there is no line of titles.
  std::string text() const;

 private:
  std::vector<Column> columns_;
  std::vector<std::vector<std::string>> rows_;
};

}  // namespace kith::formats
