#include "engine/src/input/readers/venues.h"

#include <fmt/format.h>

#include "engine/src/input/cells/lists.h"
#include "engine/src/input/cells/spelling.h"
#include "engine/src/input/table/points.h"
#include "kith/messages.h"

namespace kith::input {
namespace {

constexpr Flaw kNoVenue{"an empty id"};
constexpr Flaw kMovedVenue{"a venue that an earlier row puts elsewhere",
                           "If another column tells venues apart, use `column=venues.venue=NAME`"};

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

}  // namespace

void refuse_listed_categories(Table& table) {
  const auto column = table.shape().column(Role::Category);
  if (!column || table.subject().options.columns.contains("category")) return;
  const bool plural = table.shape().name_of(*column).ends_with('s');
  for (std::string_view cell : table.shape().sample.column(*column)) {
    cell = named_category(cell);
    if (!shows_notation(cell) && !(plural && cell.find_first_of(",;|") != std::string_view::npos))
      continue;
    table.subject().refuse(fmt::format(
        "{} looks like a list, but a venue has one category. Keep one of its items, or write "
        "levels as Food>Pizza. `column=TABLE.category={}` takes it as it is, and "
        "`column=TABLE.category=` does without",
        quote(cell), *column + 1));
  }
}

std::string_view read_category(Table& table, std::optional<size_t> column) {
  return named_category(table.label(column));
}

std::string_view read_venue(Table& table, std::optional<size_t> column) {
  const std::string_view label = table.label(column);
  return label.empty() || !is_ascii(label) ? label : table.spelled_as_id(*column, label);
}

void Venues::read(Table& table, bool on_globe) {
  const Shape& shape = table.shape();
  refuse_listed_categories(table);
  PointReader points(table, on_globe);
  while (table.next()) {
    const std::string_view id = read_venue(table, shape.column(Role::Venue));
    if (id.empty()) table.reject(kNoVenue, id);
    const auto point = points.is_missing() ? std::nullopt : std::optional(points.read());
    const std::string_view name = table.label_if_sound(shape.column(Role::Name));
    const std::string_view category = read_category(table, shape.column(Role::Category));
    if (!table.good()) continue;
    const uint32_t venue = ids_.intern(id);
    if (venue == entries_.size())
      entries_.push_back({point, texts_.intern(name), texts_.intern(category)});
    if (point && entries_[venue].point.value_or(*point) != *point) table.reject(kMovedVenue, id);
    if (!entries_[venue].point) entries_[venue].point = point;
  }
}

std::optional<Venues::Venue> Venues::find(std::string_view id) const {
  const auto venue = ids_.find(id);
  if (!venue) return std::nullopt;
  const Entry& entry = entries_[*venue];
  return Venue{entry.point, texts_[entry.name], texts_[entry.category]};
}

size_t Venues::memory_bytes() const {
  return ids_.memory_bytes() + texts_.memory_bytes() + entries_.capacity() * sizeof(Entry);
}

}  // namespace kith::input
