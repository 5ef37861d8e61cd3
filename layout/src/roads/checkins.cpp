#include "layout/src/roads/checkins.h"

#include "layout/src/page_kinds.h"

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

storage::FixedTable write_spots(storage::PageWriter& file, std::span<const Place> places,
                                std::span<const Road> roads, std::span<const uint32_t> addresses) {
  constexpr size_t kSpotSize = 2 * sizeof(uint32_t) + sizeof(double) + sizeof(float);
  storage::FixedTableWriter table(file, page_kind::kPlaces, kSpotSize);
  storage::ByteWriter out;
  for (const Place& place : places) {
    const Road& road = roads[place.road];
    out.clear();
    out.fixed(addresses[number(road.a)]);
    out.fixed(addresses[number(road.b)]);
    out.fixed(place.along);
    out.fixed(static_cast<float>(road.length));
    table.append(out.bytes());
  }
  return table.finish();
}

storage::FixedTable write_place_points(storage::PageWriter& file, std::span<const Place> places) {
  storage::FixedTableWriter table(file, page_kind::kMap, sizeof(Point));
  for (const Place& place : places) table.append(std::as_bytes(std::span(&place.point, 1)));
  return table.finish();
}

std::span<const Visit> CheckinReader::visits(UserId user) {
  decoded_.clear();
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
  storage::ByteReader in(layout_.spots.read(pages_, number(place)));
  const Spot spot{in.fixed<uint32_t>(), in.fixed<uint32_t>(), in.fixed<double>(),
                  in.fixed<float>()};
  const bool on_its_road = spot.along >= 0 && spot.along <= 1 && spot.length >= 0;
  if (!on_its_road) storage::throw_malformed("a place lies off its road");
  return spot;
}

Point CheckinReader::point(PlaceId place) {
  return storage::ByteReader(layout_.place_points.read(pages_, number(place))).fixed<Point>();
}

std::vector<VisitedPoint> CheckinReader::points(UserId user) {
  std::vector<VisitedPoint> points;
  for (const Visit& visit : visits(user)) points.push_back({point(visit.place), visit.count});
  return points;
}

}  // namespace kith
