#include "tools/formats/src/answer/answer_tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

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

/// Its cells are cell_at(0), cell_at(1), ...
template <typename CellAt>
void add_column(Table& table, std::string name, Table::Type type, const CellAt& cell_at) {
  table.columns.push_back({std::move(name), type});
  for (size_t row = 0; row < table.rows.size(); ++row) table.rows[row].emplace_back(cell_at(row));
}

void add_near_columns(Table& table, const std::vector<MemberFit>& fits) {
  using enum Table::Type;
  add_column(table, "near_visits", Integer, [&](size_t i) {
    return fits[i].near_visits ? Cell(static_cast<int64_t>(*fits[i].near_visits)) : Cell();
  });
  add_column(table, "near_distance", Real,
             [&](size_t i) { return real_cell(fits[i].near_distance); });
}

/// The lines of a batch share one header of CSV, so no column may depend on a field of one line.
bool may_be_batch(const Result& result) {
  return result.group == 0 && result.style.format == Format::Csv;
}

void add_place_columns(Table& table, const Result& result,
                       const std::vector<std::optional<Point>>& places) {
  const bool on_globe = result.database.info().on_globe;
  add_column(table, on_globe ? "longitude" : "x", Table::Type::Real,
             [&](size_t i) { return places[i] ? Cell(places[i]->x) : Cell(); });
  add_column(table, on_globe ? "latitude" : "y", Table::Type::Real,
             [&](size_t i) { return places[i] ? Cell(places[i]->y) : Cell(); });
}

/// In a batch, the columns on the query's place go by `meet`, which all of its lines share.
void add_asked_columns(Table& table, const Result& result, const std::vector<MemberFit>& fits) {
  using enum Table::Type;
  const Answer& answer = result.answer;
  if (result.group > 0) {
    add_column(table, "group", Integer, [&](size_t) { return static_cast<int64_t>(result.group); });
    add_column(table, "size", Integer, [&](size_t) { return static_cast<int64_t>(fits.size()); });
  }
  if (result.group > 0 || answer.meet) {
    add_column(table, "first_contact", Boolean,
               [&](size_t i) { return answer.members[i] == answer.first_contact; });
  }
  if (may_be_batch(result) ? answer.meet.has_value() : result.query.near.has_value())
    add_near_columns(table, fits);
}

/// They hold the best of the places.
void add_meeting_columns(Table& table, const std::vector<MeetingPlace>& places) {
  using enum Table::Type;
  const Venue venue = places.empty() ? Venue{} : places.front().venue;
  add_column(table, "meet_venue", Text, [&](size_t) { return venue.id; });
  add_column(table, "meet_name", Text, [&](size_t) { return venue.name; });
  add_column(table, "meet_category", Text, [&](size_t) { return venue.category; });
  add_column(table, "meet_farthest", Real,
             [&](size_t) { return places.empty() ? Cell() : Cell(places.front().farthest); });
}

}  // namespace

Table member_table(const Result& result, const std::vector<std::optional<Point>>& places) {
  using enum Table::Type;
  Table table{.columns = {{"member", Text},
                          {"ties", Integer},
                          {"most_hops", Integer},
                          {"least_influence", Real},
                          {"farthest", Real},
                          {"keywords", Text}}};
  const std::vector<MemberFit> fits = member_fits(result);
  for (size_t i = 0; i < fits.size(); ++i) {
    const MemberFit& fit = fits[i];
    std::vector<Cell>& row = table.rows.emplace_back();
    row = {result.answer.members[i],
           result.answer.details ? Cell(static_cast<int64_t>(fit.ties)) : Cell(),
           fit.most_hops ? Cell(int64_t{*fit.most_hops}) : Cell(),
           real_cell(fit.least_influence),
           real_cell(fit.farthest),
           joined_keywords(fit.keywords)};
  }
  if (result.style.reveal.places || may_be_batch(result)) add_place_columns(table, result, places);
  add_asked_columns(table, result, fits);
  if (result.answer.meet) add_meeting_columns(table, *result.answer.meet);
  for (size_t column = 0; std::string & name : metadata_columns(result)) {
    add_column(table, unused_column_name(table, std::move(name)), Text,
               [&](size_t i) { return fits[i].metadata[column]; });
    ++column;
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
  if (const auto* truth = std::get_if<bool>(&cell)) return *truth ? "true" : "false";
  return "";
}

}  // namespace kith::formats
