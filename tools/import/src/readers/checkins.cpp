// Check-ins, and the table of venues that they are joined to.

#include <cmath>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/readers/readers.h"

namespace kith::input {
namespace {

constexpr Flaw kNoVenue{"an empty id"};
constexpr Flaw kMovedVenue{"a venue that an earlier row puts elsewhere",
                           "If another column tells venues apart, use `column=venues.venue=NAME`"};
constexpr Flaw kNotACount{"a count that is no whole number from 1 to 4,294,967,295",
                          "To count each row once, use `column=checkins.count=`"};
constexpr Flaw kUnknownVenue{"no point, and a venue that has none either",
                             "Check that both tables use the same ids: `column` picks other "
                             "columns, and `ids=numbers` makes 7.0 the same as 7"};

/// Gowalla's public table has [{'url': '/categories/9', 'name': 'Park'}].
std::string_view named_category(std::string_view cell) {
  if (cell == "[]") return "";
  if (!cell.starts_with("[{")) return cell;
  std::string_view name = cell;
  for_each_field(cell.substr(1, cell.find('}')), [&](std::string_view key, std::string_view value) {
    if (key == "name") name = value;
  });
  return name;
}

/// A venue has one category, and one that is a list would match no name.
void refuse_listed_categories(Table& table) {
  const auto column = table.shape().column(Role::Category);
  if (!column || table.is_mapped(Role::Category) || table.is_verbatim()) return;
  const bool plural = table.shape().name_of(*column).ends_with('s');
  for (std::string_view cell : table.shape().sample.column(*column)) {
    cell = named_category(cell);
    if (!shows_notation(cell) && !(plural && cell.find_first_of(",;|") != std::string_view::npos))
      continue;
    table.file().refuse(
        "{} looks like a list, but a venue has one category. Keep one of its items, or write "
        "levels as Food>Pizza. `column=TABLE.category={}` takes it as it is, and "
        "`column=TABLE.category=` leaves it out",
        quote(cell), *column + 1);
  }
}

std::string_view read_category(Table& table) {
  const std::string_view label = table.label(table.shape().column(Role::Category));
  return table.is_verbatim() ? label : named_category(label);
}

uint32_t read_count(Table& table, size_t column) {
  const double count = table.number_in(column, NumberReader::Size::Any).value_or(1);
  if (count >= 1 && count <= UINT32_MAX && count == std::floor(count))
    return static_cast<uint32_t>(count);
  table.reject(kNotACount, column);
  return 1;
}

/// dplyr, pandas and SQL give counts these names, but such a column could hold something else.
void refuse_unused_counts(Table& table) {
  constexpr WordList kNames{"n size cnt counts times weight total"};
  const Shape& shape = table.shape();
  if (table.is_mapped(Role::Count)) return;
  for (const size_t column : spare_columns(shape)) {
    if (!kNames.has(name_key(shape.name_of(column))) ||
        !shape.sample.mostly(column, is_whole_number)) {
      continue;
    }
    table.file().refuse(
        "{} could be the number of visits. If it is, use `column=TABLE.count={}`, and if each row "
        "counts once, `column=TABLE.count=`",
        quote(shape.name_of(column)), column + 1);
  }
}

void check_venues_fit(const Table& table, bool has_venues, bool knows_venues) {
  if (has_venues && !table.shape().has(Role::Venue)) {
    table.file().refuse(
        "there is a table of venues, but no column is known to be the check-ins' \"venue\". Name "
        "it with `column=TABLE.venue=NAME`, or give its position");
  }
  if (!knows_venues && !has_points(table.shape())) {
    table.file().refuse(
        "the check-ins have a venue but no point. Give the venues' points with `venues`, or name "
        "the columns with `column=TABLE.lat=NAME` and `column=TABLE.lon=NAME`");
  }
}

}  // namespace

std::string_view read_label_as_id(Table& table, std::optional<size_t> column) {
  const std::string_view label = table.label(column);
  return label.empty() || !is_ascii(label) ? label : table.spelled_as_id(*column, label);
}

void read_venue_rows(Table& table, bool on_globe, VenueTable& venues) {
  const Shape& shape = table.shape();
  refuse_listed_categories(table);
  PointReader points(table, on_globe);
  while (table.next()) {
    const std::string_view id = read_label_as_id(table, shape.column(Role::Venue));
    if (id.empty()) table.reject(kNoVenue, id);
    std::optional<Point> point = points.is_missing() ? std::nullopt : std::optional(points.read());
    if (point && is_nowhere(on_globe, *point)) point.reset();
    const VenueRow row{point, table.label_if_sound(shape.column(Role::Name)), read_category(table),
                       !is_marked_learnt(table)};
    if (table.good() && venues.add(id, row).point != row.point && row.point)
      table.reject(kMovedVenue, id);
  }
}

void read_checkin_rows(Table& table, bool has_venues, bool on_globe, RowSink& sink) {
  check_venues_fit(table, has_venues, has_venues || sink.has_stored_venues);
  const Inputs& inputs = table.inputs();
  const Shape& shape = table.shape();
  const size_t user = shape.columns.at(Role::User);
  const auto count = shape.column(Role::Count);
  const auto venue = shape.column(Role::Venue);
  const auto name = shape.column(Role::Name);
  std::optional<PointReader> points;
  if (has_points(shape)) points.emplace(table, on_globe);
  if (count) table.expect_numbers(*count, NumberReader::Size::Any);
  if (!count) refuse_unused_counts(table);
  refuse_listed_categories(table);
  VisitTimes times(table, sink.times);

  uint64_t joined = 0;
  bool saw_plain = false;
  bool saw_decimal = false;
  while (table.next()) {
    CheckinRow row;
    row.user = table.id(user);
    row.venue = read_label_as_id(table, venue);
    row.at_venue = !points || ((has_venues || !row.venue.empty()) && points->is_missing());
    if (!row.at_venue) row.point = points->read();
    row.category = read_category(table);
    row.venue_name = table.label_if_sound(name);
    if (const auto listed = has_venues ? sink.venues.find(row.venue) : std::nullopt) {
      listed->complete(row, on_globe);
      ++joined;
    }
    if (row.at_venue) VenueRow{sink.point_of_venue(row.venue)}.complete(row, on_globe);
    if (row.at_venue) table.reject(kUnknownVenue, row.venue);
    if (count) row.count = read_count(table, *count);
    const bool is_decimal = row.venue.ends_with(".0");
    const std::string_view digits = row.venue.substr(0, row.venue.size() - (is_decimal ? 2 : 0));
    if (!digits.empty() && is_plain_integer(digits)) (is_decimal ? saw_decimal : saw_plain) = true;
    times.read(row);
    if (table.good()) times.hand_on(row, sink);
  }
  times.finish(sink);
  if (!inputs.ids && saw_plain && saw_decimal) {
    table.file().refuse(
        "some venues are spelt like 12 and others like 12.0. Say whether those are the same with "
        "`ids=numbers` or `ids=text`");
  }
  if (has_venues && joined == 0 && points && table.rows() > 0 && !inputs.ids) {
    table.file().refuse(
        "no check-in is at a venue of the table of venues. Name the right columns with `column`, "
        "or say with `ids=text` that the ids are meant as they are");
  }
}

}  // namespace kith::input
