#include "tools/formats/src/answer/whereabouts.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

namespace kith::formats {
namespace {

constexpr uint64_t kLeastMembersInSquare = 3;
constexpr double kLeastSquareMetres = 500;
constexpr int kMostDoublings = 6;

std::vector<VenueVisit> counted_visits(const Result& result, const std::string& member,
                                       bool with_venues) {
  result.check_stop();
  const Query& query = result.query;
  if (with_venues || query.window.is_set() || !query.exclude_categories.empty()) {
    return result.database.visits(member, query);
  }
  std::vector<VenueVisit> visits;
  for (const Checkin& checkin : result.database.checkins(member)) visits.push_back({checkin});
  return visits;
}

std::vector<SharedSquares::Shared> squares_of(const std::vector<std::vector<Point>>& members,
                                              const Blur& grid) {
  struct Tally {
    SharedSquares::Shared square;
    const std::vector<Point>* last_member = nullptr;
  };
  std::map<std::pair<double, double>, Tally> tallies;
  for (const std::vector<Point>& points : members) {
    for (const Point point : points) {
      const Square square = grid.square_of(point);
      Tally& tally =
          tallies.try_emplace({square.middle.x, square.middle.y}, Tally{{square}}).first->second;
      if (std::exchange(tally.last_member, &points) != &points) ++tally.square.members;
    }
  }
  std::vector<SharedSquares::Shared> shared;
  for (const auto& [middle, tally] : tallies) {
    if (tally.square.members >= kLeastMembersInSquare) shared.push_back(tally.square);
  }
  return shared;
}

}  // namespace

std::vector<VenueVisit> shown_visits(const Result& result, const std::string& member,
                                     bool by_venue) {
  if (!result.style.reveal.places) return {};
  const std::optional<Length>& side = result.style.blur;
  const std::optional<Blur> blur =
      side ? std::optional(Blur(side->value, result.database.info())) : std::nullopt;
  const bool names_venues = by_venue && !blur;
  std::map<std::tuple<double, double, std::string>, VenueVisit> merged;
  for (const VenueVisit& visit : counted_visits(result, member, names_venues)) {
    const Point point = blur ? blur->of(visit.point) : visit.point;
    const Venue venue = names_venues ? visit.venue : Venue{};
    const auto entry =
        merged.try_emplace({point.x, point.y, venue.id}, VenueVisit{{point, 0}, {}, {}, venue});
    entry.first->second.count += visit.count;
  }
  std::vector<VenueVisit> visits;
  visits.reserve(merged.size());
  for (auto& [key, visit] : merged) visits.push_back(std::move(visit));
  return visits;
}

SharedSquares shared_squares(const Result& result) {
  const Info info = result.database.info();
  if (result.style.reveal.places || (!info.on_globe && !info.plane_unit)) return {};
  std::vector<std::vector<Point>> members;
  for (const std::string& member : result.answer.members) {
    if (result.answer.members.size() < kLeastMembersInSquare) break;
    std::vector<Point>& points = members.emplace_back();
    for (const VenueVisit& visit : counted_visits(result, member, false)) {
      points.push_back(visit.point);
    }
  }
  SharedSquares shared;
  const double least = std::max(kLeastSquareMetres / info.plane_unit.value_or(1),
                                result.style.blur.value_or(0).value);
  for (int doublings = 0; doublings <= kMostDoublings && shared.squares.empty(); ++doublings) {
    result.check_stop();
    shared.side = std::ldexp(least, doublings);
    shared.squares = squares_of(members, Blur(shared.side, info));
  }
  const std::optional<Point>& near = result.query.near;
  std::ranges::stable_sort(shared.squares, {}, [&](const SharedSquares::Shared& square) {
    const Point from = near.value_or(square.middle);
    return std::pair(std::hypot((square.middle.x - from.x) / square.size.x,
                                (square.middle.y - from.y) / square.size.y),
                     ~square.members);
  });
  return shared;
}

}  // namespace kith::formats
