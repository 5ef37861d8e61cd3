#include "query/src/roads/visit_weights.h"

#include <algorithm>

namespace kith {

VisitWeights VisitWeights::gather(size_t size,
                                  const std::function<std::span<const Visit>(size_t)>& visits_of,
                                  const std::function<Spot(PlaceId)>& spot_of) {
  VisitWeights visitors;
  Numbering places;
  for (size_t member = 0; member < size; ++member) visitors.add_member(visits_of(member), places);

  std::vector<uint32_t> ascending(places.keys().begin(), places.keys().end());
  std::ranges::sort(ascending);
  std::vector<uint32_t> spot_numbers(places.size());
  visitors.spots.reserve(places.size());
  for (const uint32_t place : ascending) {
    spot_numbers[places.number_of(place)] = static_cast<uint32_t>(visitors.spots.size());
    visitors.spots.push_back(spot_of(PlaceId{place}));
  }
  for (Share& share : visitors.members.items) share.spot = spot_numbers[share.spot];
  return visitors;
}

void VisitWeights::add_member(std::span<const Visit> visits, Numbering& places) {
  uint64_t total = 0;
  for (const Visit& visit : visits) total += visit.count;
  for (const Visit& visit : visits) {
    members.items.push_back(
        {places.number_of(number(visit.place)), visit.count / static_cast<double>(total)});
  }
  members.close_list();
}

uint32_t VisitWeights::add_point(const Spot& spot) {
  members.items.push_back({static_cast<uint32_t>(spots.size()), 1});
  members.close_list();
  spots.push_back(spot);
  return static_cast<uint32_t>(members.size() - 1);
}

}  // namespace kith
