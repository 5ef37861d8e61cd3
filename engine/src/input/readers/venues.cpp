#include "engine/src/input/readers/venues.h"

#include "engine/src/input/table/points.h"

namespace kith::input {
namespace {

constexpr Flaw kNoVenue{"an empty id"};
constexpr Flaw kMovedVenue{"a venue that an earlier row puts elsewhere",
                           "If another column tells venues apart, use --column venues.venue=NAME"};

}  // namespace

std::string_view read_label(Table& table, std::optional<size_t> column) {
  const std::string_view label = column && *column < table.cells() ? table.name(*column) : "";
  return is_missing_mark(label) ? "" : label;
}

std::string_view read_venue(Table& table, std::optional<size_t> column) {
  const std::string_view label = read_label(table, column);
  return label.empty() ? label : table.spelled_as_id(*column, label);
}

void Venues::read(Table& table, bool on_globe) {
  const Layout& layout = table.layout();
  PointReader points(table, on_globe);
  while (table.next()) {
    const std::string_view id = read_venue(table, layout.column(Role::Venue));
    if (id.empty()) table.reject(kNoVenue, id);
    const auto point = points.is_missing() ? std::nullopt : std::optional(points.read());
    const std::string_view name = read_label(table, layout.column(Role::Name));
    const std::string_view category = read_label(table, layout.column(Role::Category));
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
