#include <algorithm>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/roads/tables/road_tables.h"

namespace kith::input {
namespace {

constexpr std::string_view kGeometryAdvice =
    "To make the roads straight, use `column=roads.geometry=`";
constexpr Flaw kUnknownNode{"a road to an unknown node",
                            "Check that the roads and the nodes use the same ids: `column` picks "
                            "other columns, and `ids=numbers` makes 7.0 the same as 7"};
constexpr Flaw kNegativeLength{"a negative length"};
constexpr Flaw kHugeLength{"a length past 1e15"};
constexpr Flaw kNotALine{"the geometry is not a LINESTRING in WKT or WKB", kGeometryAdvice};
constexpr Flaw kStrayLine{"the geometry lies far from the road's nodes", kGeometryAdvice};

constexpr Quantity kRoadLength{{"length len distance dist -"}, {}, metres_in_written};

/// Three bare columns may be "from to length" or "edge from to".
void check_third_column(const Table& table, const Interner& ids) {
  const Shape& shape = table.shape();
  if (shape.format != Format::Bare || !shape.has(Role::Length) || shape.sample.has_repeats(0))
    return;
  const auto cells = shape.sample.column(2);
  if (cells.size() > 2 && shape.sample.counts_rows(0) &&
      std::ranges::all_of(cells,
                          [&](std::string_view cell) { return ids.find(cell).has_value(); })) {
    table.file().refuse(
        "the columns could be \"from to length\" or \"edge from to\"; say which with "
        "`column=TABLE.from=N` and `column=TABLE.to=N`, and add `column=TABLE.length=N` if there "
        "is one");
  }
}

RoadNodeId read_road_end(Table& table, size_t column, const Interner& ids) {
  const std::string_view id = table.id(column);
  const auto node = ids.find(id);
  if (!node) table.reject(kUnknownNode, id);
  return RoadNodeId{node.value_or(0)};
}

bool ignores_lengths(const Inputs& inputs) { return inputs.length_unit.value_or(1).value == 0; }

class LengthReader {
 public:
  LengthReader(Table& table, std::optional<double> stated_unit, RoadFindings& findings)
      : table_(table) {
    const Shape& shape = table.shape();
    if (ignores_lengths(table.inputs()) || weights_are_times(table)) return;
    std::optional<size_t> found = shape.column(Role::Length);
    if (!found && !table.is_mapped(Role::Length)) found = kRoadLength.find(shape);
    if (!found) return;
    has_lengths_ = true;
    column_ = *found;
    table.use(column_, "length");
    table.expect_numbers(column_, NumberReader::Size::Any);
    nan_is_missing_ = column_called(shape, {"linkid fromnodeid"}).has_value();

    if (table.inputs().length_unit) return;
    auto unit = kRoadLength.unit_in(shape.name_of(column_));
    if (!unit) unit = stated_unit;
    if (findings.kept == 0) findings.length_unit = unit;
    factor_ = unit.value_or(1) / findings.length_unit.value_or(1);
  }

  bool has_lengths() const { return has_lengths_; }

  std::optional<double> read() {
    if (!has_lengths_) return std::nullopt;
    // GMNS writes NaN for a missing value. Elsewhere it tells of a sum gone wrong.
    if (table_.lacks(column_) &&
        (nan_is_missing_ || !WordList{"NaN nan inf"}.has(table_.bytes(column_))))
      return std::nullopt;
    const double length = table_.number_in(column_, NumberReader::Size::Any).value_or(0);
    if (length < 0) table_.reject(kNegativeLength, column_);
    if (length > kMaxMagnitude) table_.reject(kHugeLength, column_);
    return length * factor_ + 0.0;  // never -0
  }

 private:
  Table& table_;
  bool has_lengths_ = false;
  size_t column_ = 0;
  double factor_ = 1;
  bool nan_is_missing_ = false;
};

/// Whether most of the column's first numbers are a little above the straight lines, in some unit.
bool follows_distances(const Shape& shape, size_t column, const Interner& ids,
                       const RoadBuilder& builder) {
  std::vector<float> ratios;
  for (const Cells& row : shape.sample.rows) {
    if (row.size() != shape.width) continue;
    const auto a = ids.find(row[shape.columns.at(Role::From)]);
    const auto b = ids.find(row[shape.columns.at(Role::To)]);
    const auto value = any_number(row[column]);
    const double line = a && b ? builder.distance(RoadNodeId{*a}, RoadNodeId{*b}) : 0;
    if (value && line > 0)
      ratios.push_back(static_cast<float>(std::clamp(*value / line, 0.0, 1e30)));
  }
  if (ratios.empty()) return false;
  const double low = quantile_of(ratios, 0.25);
  const double high = quantile_of(ratios, 0.75);
  return std::ranges::any_of(
      std::initializer_list<double>{1, 1000, 1609.344, 0.3048}, [&](double unit) {
        return (unit == 1 || builder.on_globe()) && low * unit > 0.9 && high * unit < 2.5;
      });
}

void refuse_unread_lengths(Table& table, const Interner& ids, const RoadBuilder& builder) {
  constexpr WordList kKnownOthers{
      "seconds traveltime oneway directed dirflag lastresort key lanes speed freespeed maxspeed"};
  const Shape& shape = table.shape();
  for (size_t column = 0; column < std::min<size_t>(shape.names.size(), 100); ++column) {
    const std::string key = name_key(shape.names[column]);
    if (table.is_used(column) || key.empty() || key.ends_with("id") || kKnownOthers.has(key))
      continue;
    if (!follows_distances(shape, column, ids, builder)) continue;
    table.file().refuse(
        "{} looks like the roads' lengths. Use it with `column=TABLE.length={}`, or measure the "
        "roads "
        "with `length_unit=measure`",
        quote(shape.names[column]), column + 1);
  }
}

void refuse_unread_shapes(Table& table) {
  const Shape& shape = table.shape();
  const auto filled = [&](std::optional<size_t> column) {
    return column && !std::ranges::all_of(shape.sample.column(*column), is_missing_mark);
  };
  if (table.is_mapped(Role::Geometry) || filled(shape.column(Role::Geometry)) ||
      !filled(column_called(shape, {"geometryid"}))) {
    return;
  }
  table.file().refuse(
      "geometry_id points to shapes in another file, which is not read. Join that file's geometry "
      "column to this one, or make the roads straight with `column=TABLE.geometry=`");
}

}  // namespace

void read_road_rows(Table& table, const Interner& ids, RoadBuilder& builder,
                    RoadFindings& findings) {
  check_third_column(table, ids);
  const Shape& shape = table.shape();
  const size_t from = shape.columns.at(Role::From);
  const size_t to = shape.columns.at(Role::To);
  const auto geometry = shape.column(Role::Geometry);
  const Inputs& inputs = table.inputs();
  const GmnsUnits stated = read_gmns_units(table);
  LengthReader lengths(table, stated.length, findings);
  TrafficReader traffic(table, inputs.speed_unit ? inputs.speed_unit : stated.speed);
  if (!lengths.has_lengths()) {
    table.note("The roads were measured from their coordinates.");
    if (!ignores_lengths(inputs) && !table.is_mapped(Role::Length))
      refuse_unread_lengths(table, ids, builder);
  }
  refuse_unread_shapes(table);
  const auto first_through = static_cast<double>(shape.first_through_node);
  const auto is_zone = [&](size_t column) {
    return first_through > 1 && plain_number(table.text(column)).value_or(HUGE_VAL) < first_through;
  };

  RoadRow row;
  while (table.next()) {
    if (is_zone(from) || is_zone(to)) {
      ++findings.zone_connectors;
      continue;
    }
    row.a = read_road_end(table, from, ids);
    row.b = read_road_end(table, to, ids);
    row.length = lengths.read();
    row.traffic = traffic.read();
    row.for_others = traffic.is_for_others();
    row.bends.clear();
    if (geometry && !table.lacks(*geometry)) {
      if (!table.geometry(*geometry, row.bends)) table.reject(kNotALine, *geometry);
      if (table.good() && !builder.trim_to_bends(row.a, row.b, row.bends))
        table.reject(kStrayLine, *geometry);
    }
    if (!table.good()) continue;
    if (!row.traffic.open()) {
      ++findings.closed;
      continue;
    }
    ++findings.kept;
    if (row.for_others) ++findings.for_others;
    ++findings.timed_by.at(static_cast<size_t>(traffic.time_source()));
    builder.add(row);
  }
}

}  // namespace kith::input
