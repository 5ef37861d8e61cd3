// The formats that have no header, and are told by what their columns hold.
#include <algorithm>

#include "tools/import/src/table/sniff.h"

namespace kith::input {
namespace {

bool is_written_or_epoch_time(std::string_view cell) {
  return is_date(cell) || plain_number(cell).value_or(0) >= 1e8;
}

bool is_time_of_day(std::string_view cell) { return cell.find(':') == 1 || cell.find(':') == 2; }

bool is_no_fraction(std::string_view cell) { return !is_fraction(cell); }

/// A format whose columns have a fixed order.
struct KnownFormat {
  struct Column {
    std::optional<Role> role;
    /// If there is one, most cells must pass it.
    bool (*test)(std::string_view) = nullptr;
  };

  TableKind kind;
  Format format;
  /// A file may lack the columns past these.
  size_t least_width;
  std::vector<Column> columns;

  /// Empty if the rows do not fit.
  Columns match(const Sample& sample, size_t width) const {
    if (width < least_width || width > columns.size()) return {};
    Columns found;
    for (size_t i = 0; i < width; ++i) {
      const auto& [role, test] = columns[i];
      if (test != nullptr && !sample.mostly(i, test)) return {};
      if (role) found[*role] = i;
    }
    return found;
  }
};

/// The first that fits counts.
std::vector<KnownFormat> known_formats() {
  using enum Role;
  using enum TableKind;
  const KnownFormat::Column x{X, is_number};
  const KnownFormat::Column y{Y, is_number};
  const KnownFormat::Column lat{Lat, is_number};
  const KnownFormat::Column lon{Lon, is_number};
  const KnownFormat::Column country{{}, [](std::string_view cell) { return cell.size() == 2; }};
  // TNTP's rows end with a semicolon.
  const KnownFormat::Column end{{}, [](std::string_view cell) { return cell == ";"; }};
  // clang-format off
  return {
      {Checkins, Format::Foursquare, 3, {{User}, {Venue}, {Time, is_date}, {Offset}}},
      {Checkins, Format::Bare, 2, {{User}, {Venue, is_no_fraction}}},
      {Checkins, Format::Bare, 3, {{User}, x, y}},
      {Checkins, Format::Snap, 4, {{User}, {Time, is_written_or_epoch_time}, lat, lon, {Venue}}},
      // Between spaces, a time such as 2010-10-19 23:55:27 is two cells.
      {Checkins, Format::Snap, 5,
       {{User}, {Date, is_date}, {Time, is_time_of_day}, lat, lon, {Venue}}},
      {Checkins, Format::Foursquare, 8,
       {{User}, {Venue}, {}, {Category}, lat, lon, {Offset}, {Time, is_date}}},
      {Venues, Format::Bare, 3, {{Venue}, x, y}},
      {Venues, Format::Foursquare, 5, {{Venue}, lat, lon, {Category}, country}},
      {Roads, Format::Bare, 2, {{From}, {To}, {Role::Length}}},
      {RoadNodes, Format::Cnode, 3, {{Node, is_no_fraction}, {X}, {Y}, end}}};
  // clang-format on
}

Columns friend_columns(const InputFile& file, Shape& shape, size_t width) {
  const Sample& sample = shape.sample;
  if (shape.format == Format::Dimacs) return {{Role::From, 1}, {Role::To, 2}};
  if (is_adjacency_list(sample)) return {{Role::From, 0}, {Role::FriendList, 1}};
  if (width < 2) return {};
  const auto is_id = [](std::string_view cell) {
    return !is_fraction(cell) && cell != "1" && !is_written_or_epoch_time(cell);
  };
  if (sample.rows.size() > 3 && sample.counts_rows(0) && sample.mostly(2, is_id)) {
    file.refuse(
        "the first column could be a user or the row's number; say where the users are with "
        "`column=TABLE.from=1` and `column=TABLE.to=2`, or with the columns 2 and 3");
  }
  // As in Cytoscape's `ann knows bo`, and a part of DIMACS's `e 7 8`.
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
  shape.format = Format::Snap;
  return {{Role::From, 0}, {Role::To, 1}};
}

Columns road_columns(Shape& shape, size_t width) {
  if (shape.format == Format::Tntp) {
    if (width < 4) return {{Role::From, 0}, {Role::To, 1}};
    return {{Role::From, 0}, {Role::To, 1}, {Role::Length, 3}};
  }
  if (shape.format != Format::Dimacs) {
    // A .cedge begins each row with the road's own number.
    const bool numbered = shape.sample.rows.size() > 1 && !shape.sample.has_repeats(0);
    if (width != 4 || !(numbered || shape.sample.counts_rows(0)) ||
        shape.sample.mostly(2, is_fraction)) {
      return {};
    }
    shape.format = Format::Cedge;
  }
  return {{Role::From, 1}, {Role::To, 2}, {Role::Length, 3}};
}

}  // namespace

Columns headerless_columns(const InputFile& file, Shape& shape) {
  const TableKind kind = file.schema.kind;
  // Delimiters at the ends of rows make empty columns, which do not count.
  size_t width = shape.width;
  while (width > 0 && shape.sample.column(width - 1).empty()) --width;

  for (const KnownFormat& known : known_formats()) {
    if (known.kind != kind || shape.format != Format::Table) continue;
    if (auto columns = known.match(shape.sample, width); !columns.empty()) {
      shape.format = known.format;
      return columns;
    }
  }
  if (kind == TableKind::Friends) return friend_columns(file, shape, width);
  if (kind == TableKind::Roads) return road_columns(shape, width);
  if (shape.format == Format::Dimacs) return {{Role::Node, 1}, {Role::X, 2}, {Role::Y, 3}};
  if (kind != TableKind::Users && (kind != TableKind::Keywords || shape.width < 2)) return {};
  shape.format = Format::Bare;
  if (kind == TableKind::Users) return {{Role::User, 0}};
  return {{Role::User, 0}, {Role::KeywordList, 1}};
}

}  // namespace kith::input
