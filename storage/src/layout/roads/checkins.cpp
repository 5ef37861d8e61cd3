#include "storage/src/layout/roads/checkins.h"

#include <map>
#include <utility>

#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/page_kinds.h"
#include "storage/src/layout/visits/history.h"

namespace kith {

storage::RecordTable write_visits(storage::PageWriter& file, const Lists<Visit>& visits) {
  storage::RecordTableWriter table(file, page_kind::kCheckins);
  storage::ByteWriter out;
  for (size_t user = 0; user < visits.size(); ++user) {
    out.clear();
    uint64_t previous = 0;
    for (const Visit& visit : visits[user]) {
      out.varint((number(visit.place) - previous) * 2 + (visit.count != 1 ? 1 : 0));
      if (visit.count != 1) out.varint(visit.count);
      previous = number(visit.place);
    }
    table.append(out.bytes());
  }
  return table.finish();
}

Spot spot_on(const RoadNetwork& roads, const Place& place, std::span<const uint32_t> names) {
  if (place.road == Place::kNoRoad) return {.point = place.point};
  const Road& road = roads.roads[place.road];
  return {names[number(road.a)], names[number(road.b)], place.along,
          static_cast<float>(roads.cost_of(road)), static_cast<float>(roads.cost_back(place.road))};
}

storage::FixedTable write_spots(storage::PageWriter& file, std::span<const Place> places,
                                const RoadNetwork& roads, std::span<const uint32_t> addresses) {
  const size_t size =
      2 * sizeof(uint32_t) + sizeof(double) + (roads.one_way ? 2 : 1) * sizeof(float);
  storage::FixedTableWriter table(file, page_kind::kPlaces, size);
  storage::ByteWriter out;
  for (const Place& place : places) {
    const Spot spot = spot_on(roads, place, addresses);
    out.clear();
    out.fixed(spot.a);
    out.fixed(spot.b);
    out.fixed(spot.along);
    out.fixed(spot.length);
    if (roads.one_way) out.fixed(spot.back);
    table.append(out.bytes());
  }
  return table.finish();
}

storage::FixedTable write_place_points(storage::PageWriter& file, std::span<const Place> places) {
  const bool are_spots = !places.empty() && places.front().road == Place::kNoRoad;
  storage::FixedTableWriter table(file, are_spots ? page_kind::kPlaces : page_kind::kMap,
                                  sizeof(Point));
  for (const Place& place : places) table.append(std::as_bytes(std::span(&place.point, 1)));
  return table.finish();
}

std::span<const Visit> CheckinReader::visits(UserId user) {
  VisitPatch scratch;
  const VisitPatch* patch =
      reader_.overlay != nullptr ? reader_.overlay->visit_counts(pages_, user, scratch) : nullptr;
  if (patch == nullptr) return loaded_visits(user);
  decoded_.clear();
  if (patch->removes_some()) {
    add_up(HistoryReader(reader_).history(user), decoded_);
    return decoded_;
  }
  if (!patch->cleared) loaded_visits(user);
  add_up(patch->added, decoded_);
  return decoded_;
}

std::span<const Visit> CheckinReader::loaded_visits(UserId user) {
  decoded_.clear();
  if (reader_.overlay != nullptr && number(user) >= layout_.visits.records) return decoded_;
  uint64_t place = 0;
  for (storage::ByteReader in(visits_.read(number(user))); !in.done();) {
    const uint64_t head = in.varint();
    const uint64_t count = head % 2 == 1 ? in.varint() : 1;
    place += head / 2;
    if (place >= layout_.spots.records) storage::throw_malformed("a check-in is at no known place");
    if (count == 0 || count > UINT32_MAX) storage::throw_malformed("a check-in has no valid count");
    decoded_.push_back({static_cast<PlaceId>(place), static_cast<uint32_t>(count)});
  }
  return decoded_;
}

Spot CheckinReader::spot(PlaceId place) {
  if (layout_.roads == 0) return {.point = point(place)};
  const Spot spot = is_new(place) ? reader_.overlay->place(pages_, place).spot : loaded_spot(place);
  const bool on_its_road = spot.along >= 0 && spot.along <= 1 && spot.length >= 0 && spot.back >= 0;
  if (!on_its_road) storage::throw_malformed("a place lies off its road");
  return spot;
}

Spot CheckinReader::loaded_spot(PlaceId place) {
  storage::ByteReader in(layout_.spots.read(pages_, number(place)));
  Spot spot{in.fixed<uint32_t>(), in.fixed<uint32_t>(), in.fixed<double>(), in.fixed<float>()};
  if (layout_.journeys.one_way) spot.back = in.fixed<float>();
  return spot;
}

Point CheckinReader::point(PlaceId place) {
  if (is_new(place)) return reader_.overlay->place(pages_, place).point;
  return storage::ByteReader(layout_.place_points.read(pages_, number(place))).fixed<Point>();
}

std::vector<VisitedPoint> CheckinReader::points(UserId user) {
  std::vector<VisitedPoint> points;
  for (const Visit& visit : visits(user)) points.push_back({point(visit.place), visit.count});
  if (decoded_.empty() || !is_new(decoded_.back().place)) return points;

  std::vector<VisitedPoint> merged;
  std::map<std::pair<double, double>, size_t> position_of;
  for (const auto& [at, count] : points) {
    const auto [entry, is_first] = position_of.try_emplace({at.x, at.y}, merged.size());
    if (is_first) merged.push_back({at, 0});
    merged[entry->second].count += count;
  }
  return merged;
}

}  // namespace kith
