#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "engine/src/common/degrees.h"
#include "engine/src/input/readers/named_columns.h"
#include "engine/src/input/readers/readers.h"
#include "engine/src/input/readers/visit_times.h"
#include "engine/src/input/table/points.h"
#include "storage/src/layout/model/text.h"

namespace kith::input {
namespace {

constexpr Flaw kNotACount{"a count that is no whole number from 1 to 4,294,967,295",
                          "To count each row once, use `column=checkins.count=`"};
constexpr Flaw kUnknownVenue{"a venue that the table of venues has no point for",
                             "Check that both tables use the same ids: `column` picks other "
                             "columns, and `ids=numbers` makes 7.0 the same as 7"};

struct VenueSpellings {
  void see(std::string_view venue) {
    const bool has_point = venue.ends_with(".0");
    if (has_point) venue.remove_suffix(2);
    if (!venue.empty() && is_plain_integer(venue)) (has_point ? decimal : plain) = true;
  }
  bool plain = false;
  bool decimal = false;
};

uint32_t read_count(Table& table, size_t column) {
  const std::string_view cell = table.text(column);
  if (cell.empty()) return 1;
  const double count = table.number(cell, NumberReader::Size::Any);
  if (count >= 1 && count <= UINT32_MAX && count == std::floor(count))
    return static_cast<uint32_t>(count);
  table.reject(kNotACount, cell);
  return 1;
}

/// What dplyr, pandas and SQL call a count may as well be something else.
void refuse_unused_counts(Table& table) {
  static constexpr auto kNames =
      std::to_array<std::string_view>({"n", "size", "cnt", "counts", "times", "weight", "total"});
  const Shape& shape = table.shape();
  if (table.subject().options.columns.contains("count")) return;
  for (const size_t column : spare_columns(shape)) {
    if (std::ranges::find(kNames, name_key(shape.name_of(column))) == kNames.end() ||
        !shape.sample.mostly(column, is_whole_number)) {
      continue;
    }
    table.subject().refuse(
        fmt::format("{} could be the number of visits. If it is, use `column=TABLE.count={}`, and "
                    "if each row counts once, `column=TABLE.count=`",
                    quote(shape.name_of(column)), column + 1));
  }
}

void check_venues_fit(const Table& table, const Venues* venues) {
  if (venues != nullptr && !table.shape().has(Role::Venue)) {
    table.subject().refuse(
        "there is a table of venues, but no column is known to be the check-ins' \"venue\". Name "
        "it with `column=TABLE.venue=NAME`, or give its position");
  }
  if (venues == nullptr && !has_points(table.shape())) {
    table.subject().refuse(
        "the check-ins have a venue but no point. Give the venues' points with `venues`, or name "
        "the columns with `column=TABLE.lat=NAME` `column=TABLE.lon=NAME`");
  }
}

}  // namespace

void read_checkin_rows(Table& table, const Inputs& inputs, const Venues* venues, bool on_globe,
                       TimeRules& rules, bool strict_times, const Sink<CheckinRow>& sink) {
  check_venues_fit(table, venues);
  const Shape& shape = table.shape();
  const size_t user = shape.columns.at(Role::User);
  const auto count = shape.column(Role::Count);
  const auto venue = shape.column(Role::Venue);
  const auto name = shape.column(Role::Name);
  const auto category = shape.column(Role::Category);
  std::optional<PointReader> points;
  if (has_points(shape)) points.emplace(table, on_globe);
  if (count) table.expect_numbers(*count, NumberReader::Size::Any);
  if (!count) refuse_unused_counts(table);
  refuse_listed_categories(table);
  VisitTimes times(table, inputs, rules, strict_times);

  uint64_t joined = 0;
  VenueSpellings spellings;
  while (table.next()) {
    CheckinRow row;
    row.user = table.id(user);
    row.venue = read_venue(table, venue);
    const auto found = venues != nullptr ? venues->find(row.venue) : std::nullopt;
    const Venues::Venue listed = found.value_or(Venues::Venue{});
    const bool has_own_point = points && (venues == nullptr || !points->is_missing());
    if (has_own_point) row.point = points->read();
    if (listed.point && (!has_own_point || is_nowhere(on_globe, row.point))) {
      row.point = *listed.point;
    } else if (!has_own_point) {
      table.reject(kUnknownVenue, row.venue);
    }
    if (count) row.count = read_count(table, *count);
    row.category = read_category(table, category);
    row.venue_name = table.label_if_sound(name);
    if (row.category.empty()) row.category = listed.category;
    if (row.venue_name.empty()) row.venue_name = listed.name;
    spellings.see(row.venue);
    joined += found ? 1 : 0;
    row.nowhere = is_shared_by_nobody(on_globe, row);
    times.read(row);
    if (table.good()) sink(row);
  }
  times.finish();
  if (!inputs.ids && spellings.plain && spellings.decimal) {
    table.subject().refuse(
        "some venues are spelt like 12 and others like 12.0. Say whether those are the same with "
        "`ids=numbers` or `ids=text`");
  }
  if (venues != nullptr && joined == 0 && points && table.rows() > 0 && !inputs.ids) {
    table.subject().refuse(
        "no check-in is at a venue of the table of venues. Name the right columns with `column`, "
        "or say with `ids=text` that the ids are meant as they are");
  }
}

}  // namespace kith::input
