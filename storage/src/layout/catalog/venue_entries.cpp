#include "storage/src/layout/catalog/venue_entries.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>
#include <unordered_set>
#include <utility>
#include <vector>

#include "storage/src/layout/catalog/catalog_keys.h"
#include "storage/src/layout/model/categories.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

using namespace catalog_keys;

void write_venue_numbers(storage::CatalogWriter& catalog, const VenueContents& venues) {
  std::vector<std::pair<std::string_view, uint32_t>> numbers;
  numbers.reserve(venues.count);
  for (uint32_t venue = 1; venue <= venues.count; ++venue) {
    numbers.emplace_back(venues.entry_of(VenueId{venue}).id, venue);
  }
  std::ranges::sort(numbers);
  for (auto next = numbers.begin(); next != numbers.end();) {
    const std::string_view id = next->first;
    VenueNumbers own{.is_listed = venues.is_listed(VenueId{next->second})};
    for (; next != numbers.end() && next->first == id; ++next)
      own.all.push_back(VenueId{next->second});
    if (!id.empty()) catalog.put(text_key(Section::VenueNumber, id), own.encode());
  }
}

constexpr double kNoCoordinate = std::numeric_limits<double>::quiet_NaN();

}  // namespace

void VenueEntry::encode(storage::ByteWriter& out) const {
  for (const std::string_view text : {id, name, category}) out.text(text);
  out.fixed(point.value_or(Point{kNoCoordinate, kNoCoordinate}));
}

VenueEntry VenueEntry::decode(storage::ByteReader& in) {
  VenueEntry entry{in.text(), in.text(), in.text()};
  if (const auto point = in.fixed<Point>(); !std::isnan(point.x)) entry.point = point;
  return entry;
}

std::string VenueNumbers::encode() const {
  storage::ByteWriter out;
  out.varint(number(all.front()));
  if (is_listed || all.size() > 1) storage::write_fields(out, is_listed);
  for (const VenueId variant : std::span(all).subspan(1)) out.varint(number(variant));
  return std::string(storage::text_of(out.bytes()));
}

VenueNumbers VenueNumbers::decode(std::string_view bytes) {
  storage::ByteReader in(storage::bytes_of(bytes));
  VenueNumbers numbers{.all = {static_cast<VenueId>(in.varint())}};
  if (!in.done()) storage::read_fields(in, numbers.is_listed);
  while (!in.done()) numbers.all.push_back(static_cast<VenueId>(in.varint()));
  return numbers;
}

void write_category_levels(storage::CatalogWriter& catalog, const VenueContents& venues) {
  std::unordered_set<std::string_view> categories;
  std::set<std::string> levels;
  for (uint32_t venue = 1; venue <= venues.count; ++venue) {
    const std::string_view category = venues.entry_of(VenueId{venue}).category;
    if (!categories.insert(category).second) continue;
    for (const std::string_view level : levels_of(category)) levels.insert(fold(level));
  }
  for (const std::string& level : levels) catalog.put(text_key(Section::CategoryLevel, level), "");
}

void write_venues(storage::CatalogWriter& catalog, const VenueContents& venues) {
  write_venue_numbers(catalog, venues);
  storage::ByteWriter group;
  for (uint32_t venue = 1; venue <= venues.count; ++venue) {
    venues.entry_of(VenueId{venue}).encode(group);
    if (venue % kVenuesPerGroup != 0 && venue != venues.count) continue;
    catalog.put(number_key(Section::Venues, {(venue - 1) / kVenuesPerGroup}),
                storage::text_of(group.bytes()));
    group.clear();
  }
  if (!venues.for_each_visitors) return;
  venues.for_each_visitors([&](const std::string& key, const VenueVisitors& visitors) {
    catalog.put(key, storage::text_of(visitors.encode().bytes()));
  });
}

VenueEntry read_venue(storage::CatalogReader& catalog, VenueId venue) {
  if (venue == VenueId{}) return {};
  const uint32_t position = number(venue) - 1;
  const auto group = catalog.get(number_key(Section::Venues, {position / kVenuesPerGroup}));
  if (!group) storage::throw_malformed("its catalog lacks a venue");
  storage::ByteReader in(storage::bytes_of(*group));
  for (uint32_t before = position % kVenuesPerGroup; before > 0; --before) VenueEntry::decode(in);
  return VenueEntry::decode(in);
}

std::optional<VenueId> find_venue(storage::CatalogReader& catalog, std::string_view id) {
  return find_value<VenueId>(catalog, text_key(Section::VenueNumber, id));
}

std::optional<VenueNumbers> find_venue_numbers(storage::CatalogReader& catalog,
                                               std::string_view id) {
  const auto value = catalog.get(text_key(Section::VenueNumber, id));
  return value ? std::optional(VenueNumbers::decode(*value)) : std::nullopt;
}

void for_each_venue(const storage::CatalogReader& catalog,
                    const std::function<void(const VenueNumbers&)>& visit) {
  catalog.for_each(text_key(Section::VenueNumber, ""), "", [&](const auto& entry) {
    visit(VenueNumbers::decode(entry.value));
    return true;
  });
}

bool has_category_level(storage::CatalogReader& catalog, std::string_view folded) {
  return catalog.get(text_key(Section::CategoryLevel, folded)).has_value();
}

}  // namespace kith
