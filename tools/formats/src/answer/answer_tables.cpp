#include "tools/formats/src/answer/answer_tables.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "tools/formats/src/answer/places.h"

namespace kith::formats {
namespace {

/// What the formats put beside the member table's own columns.
constexpr auto kReservedColumns =
    std::to_array<std::string_view>({"id", "user", "proven", "kind", "label", "count"});

Cell real_cell(std::optional<double> number) {
  return number && std::isfinite(*number) ? Cell(*number) : Cell();
}

std::string unused_column_name(const Table& table, std::string name) {
  while (std::ranges::count(table.columns, name, &Table::Column::name) > 0 ||
         std::ranges::count(kReservedColumns, name) > 0) {
    name += '_';
  }
  return name;
}

std::string joined_keywords(const std::vector<std::string>& keywords) {
  std::string joined;
  for (const std::string& keyword : keywords) joined += (joined.empty() ? "" : ";") + keyword;
  return joined;
}

}  // namespace

std::vector<std::optional<Point>> usual_places(const Result& result) {
  const bool on_globe = result.database.info().on_globe;
  std::vector<std::optional<Point>> places;
  places.reserve(result.answer.members.size());
  for (const std::string& member : result.answer.members) {
    places.push_back(usual_place(result.database.checkins(member), on_globe));
  }
  return places;
}

Table member_table(const Result& result, const std::vector<std::optional<Point>>& places) {
  using enum Table::Type;
  const bool on_globe = result.database.info().on_globe;
  Table table{.columns = {{"member", Text},
                          {"ties", Integer},
                          {"most_hops", Integer},
                          {"least_influence", Real},
                          {"farthest", Real},
                          {"keywords", Text},
                          {on_globe ? "longitude" : "x", Real},
                          {on_globe ? "latitude" : "y", Real}}};
  for (std::string& name : metadata_columns(result)) {
    table.columns.push_back({unused_column_name(table, std::move(name)), Text});
  }
  const std::vector<MemberFit> fits = member_fits(result);
  for (size_t i = 0; i < fits.size(); ++i) {
    const MemberFit& fit = fits[i];
    const std::optional<Point>& place = places[i];
    std::vector<Cell>& row = table.rows.emplace_back();
    row = {result.answer.members[i],
           result.answer.details ? Cell(static_cast<int64_t>(fit.ties)) : Cell(),
           fit.most_hops ? Cell(int64_t{*fit.most_hops}) : Cell(),
           real_cell(fit.least_influence),
           real_cell(fit.farthest),
           joined_keywords(fit.keywords),
           place ? Cell(place->x) : Cell(),
           place ? Cell(place->y) : Cell()};
    row.insert(row.end(), fit.metadata.begin(), fit.metadata.end());
  }
  return table;
}

Table tie_table(const Answer& answer) {
  using enum Table::Type;
  Table table{.columns = {{"a", Text}, {"b", Text}, {"least_influence", Real}, {"distance", Real}}};
  if (!answer.details) return table;
  const auto& influence = answer.details->influence;
  const auto& distance = answer.details->distance;
  for (const auto [a, b] : answer.details->ties) {
    table.rows.push_back(
        {answer.members[a], answer.members[b],
         influence.empty() ? Cell() : real_cell(std::min(influence[a][b], influence[b][a])),
         distance.empty() ? Cell() : real_cell(distance[a][b])});
  }
  return table;
}

std::string cell_text(const Cell& cell) {
  if (const auto* text = std::get_if<std::string>(&cell)) return *text;
  if (const auto* integer = std::get_if<int64_t>(&cell)) return std::to_string(*integer);
  if (const auto* real = std::get_if<double>(&cell)) return fmt::format("{:.10g}", *real);
  return "";
}

}  // namespace kith::formats
