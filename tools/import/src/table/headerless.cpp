#include <algorithm>

#include "tools/import/src/cells/numbers.h"
#include "tools/import/src/cells/times.h"
#include "tools/import/src/table/columns.h"
#include "tools/import/src/table/graph_formats.h"

namespace kith::input {
namespace {

struct KnownFormat {
  Format format = Format::Table;
  Columns columns;
};

bool holds_point(const Sample& sample, size_t first) {
  return sample.mostly(first, is_number) && sample.mostly(first + 1, is_number);
}

bool is_written_or_epoch_time(std::string_view cell) {
  return is_date(cell) || plain_number(cell).value_or(0) >= 1e8;
}

bool is_time_of_day(std::string_view cell) { return cell.find(':') == 1 || cell.find(':') == 2; }

KnownFormat friends_format(const InputFile& file, const Shape& shape) {
  const Sample& sample = shape.sample;
  if (is_adjacency_list(sample)) return {Format::Bare, {{Role::From, 0}, {Role::FriendList, 1}}};
  if (filled_width(shape) < 2) return {};
  const auto is_id = [](std::string_view cell) {
    return !is_fraction(cell) && cell != "1" && !is_written_or_epoch_time(cell);
  };
  if (sample.rows.size() > 3 && sample.counts_rows(0) && sample.mostly(2, is_id)) {
    file.refuse(
        "the first column could be a user or the row's number; say where the users are with "
        "`column=TABLE.from=1` and `column=TABLE.to=2`, or with the columns 2 and 3");
  }
  // As in Cytoscape's `ann knows bo`, and DIMACS's `e 7 8`.
  const auto is_one_word = [&](size_t column) {
    const auto cells = sample.column(column);
    return cells.size() > 2 && !is_number(cells.back()) &&
           std::ranges::count(cells, cells.back()) + (column == 0 ? 1 : 0) >= std::ssize(cells);
  };
  const bool tagged = is_one_word(0) && sample.mostly(1, is_number) && sample.mostly(2, is_number);
  if ((tagged || is_one_word(1)) && sample.mostly(2, is_id)) {
    file.refuse(
        "column {} is the same throughout, and could name the kind of tie; say where the users are "
        "with `column=TABLE.from={}` and `column=TABLE.to=3`, or with the columns 1 and 2",
        tagged ? 1 : 2, tagged ? 2 : 1);
  }
  if (sample.mostly(0, is_fraction) || holds_fractions(sample, 1)) return {};
  return {Format::Snap, {{Role::From, 0}, {Role::To, 1}}};
}

KnownFormat checkins_format(const Shape& shape) {
  const Sample& sample = shape.sample;
  const size_t width = filled_width(shape);
  // Foursquare's global files have the offset from UTC after the time.
  if ((width == 3 || width == 4) && sample.mostly(2, is_date)) {
    KnownFormat visits{Format::Foursquare, {{Role::User, 0}, {Role::Venue, 1}, {Role::Time, 2}}};
    if (width == 4) visits.columns[Role::Offset] = 3;
    return visits;
  }
  if (width == 2 && !sample.mostly(1, is_fraction))
    return {Format::Bare, {{Role::User, 0}, {Role::Venue, 1}}};
  if (width == 3 && holds_point(sample, 1)) {
    return {Format::Bare, {{Role::User, 0}, {Role::X, 1}, {Role::Y, 2}}};
  }
  if ((width == 4 || width == 5) && sample.mostly(1, is_written_or_epoch_time) &&
      holds_point(sample, 2)) {
    KnownFormat snap{Format::Snap,
                     {{Role::User, 0}, {Role::Time, 1}, {Role::Lat, 2}, {Role::Lon, 3}}};
    if (width == 5) snap.columns[Role::Venue] = 4;
    return snap;
  }
  // Between spaces, a time such as 2010-10-19 23:55:27 is two cells.
  if ((width == 5 || width == 6) && sample.mostly(1, is_date) && sample.mostly(2, is_time_of_day) &&
      holds_point(sample, 3)) {
    KnownFormat snap{
        Format::Snap,
        {{Role::User, 0}, {Role::Date, 1}, {Role::Time, 2}, {Role::Lat, 3}, {Role::Lon, 4}}};
    if (width == 6) snap.columns[Role::Venue] = 5;
    return snap;
  }
  if (width == 8 && holds_point(sample, 4) && sample.mostly(7, is_date)) {
    return {Format::Foursquare,
            {{Role::User, 0},
             {Role::Venue, 1},
             {Role::Category, 3},
             {Role::Lat, 4},
             {Role::Lon, 5},
             {Role::Offset, 6},
             {Role::Time, 7}}};
  }
  return {};
}

KnownFormat venues_format(const Shape& shape) {
  const auto is_country_code = [](std::string_view cell) { return cell.size() == 2; };
  const size_t width = filled_width(shape);
  if (!holds_point(shape.sample, 1)) return {};
  if (width == 3) return {Format::Bare, {{Role::Venue, 0}, {Role::X, 1}, {Role::Y, 2}}};
  if (width != 5 || !shape.sample.mostly(4, is_country_code)) return {};
  return {Format::Foursquare,
          {{Role::Venue, 0}, {Role::Lat, 1}, {Role::Lon, 2}, {Role::Category, 3}}};
}

KnownFormat format_of(const InputFile& file, const Shape& shape) {
  switch (file.schema.kind) {
    case TableKind::Friends:
      return friends_format(file, shape);
    case TableKind::Checkins:
      return checkins_format(shape);
    case TableKind::Keywords:
      if (shape.width < 2) return {};
      return {Format::Bare, {{Role::User, 0}, {Role::KeywordList, 1}}};
    case TableKind::Users:
      return {Format::Bare, {{Role::User, 0}}};
    case TableKind::Venues:
      return venues_format(shape);
    default:
      return {};
  }
}

}  // namespace

size_t filled_width(const Shape& shape) {
  size_t width = shape.width;
  while (width > 0 && shape.sample.column(width - 1).empty()) --width;
  return width;
}

Columns headerless_columns(const InputFile& file, Shape& shape) {
  if (file.schema.own_columns != nullptr) return file.schema.own_columns(shape);
  KnownFormat known = format_of(file, shape);
  shape.format = known.format;
  return std::move(known.columns);
}

}  // namespace kith::input
