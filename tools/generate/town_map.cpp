#include "tools/generate/town_map.h"

#include <cmath>
#include <cstdlib>

namespace kith::generate {
namespace {

constexpr double kBlockMetres = 130;
constexpr double kRiverMetres = 160;
constexpr int64_t kRiverEvery = 64;
constexpr int64_t kFirstRiver = 27;
constexpr int64_t kBridgeEvery = 8;
constexpr int64_t kBoulevardEvery = 24;
/// The grid is pulled aside at every so many crossings, and bends smoothly between them.
constexpr int64_t kBendEvery = 10;
constexpr double kBendMetres = 170;

int64_t rivers_west_of(int64_t column) {
  return (column + kRiverEvery - kFirstRiver) / kRiverEvery;
}

/// Folds back what falls off either end, so that the edge of the map is not crowded.
int64_t fold_onto(int64_t place, int64_t size) {
  place = std::abs(place) % (2 * size);
  return place < size ? place : 2 * size - 1 - place;
}

double eased(int64_t place) {
  const double share = static_cast<double>(place % kBendEvery) / kBendEvery;
  return share * share * (3 - 2 * share);
}

}  // namespace

TownMap::TownMap(uint64_t crossings, uint64_t seed)
    : seed_(seed),
      columns_(static_cast<int64_t>(std::ceil(std::sqrt(static_cast<double>(crossings))))),
      rows_((static_cast<int64_t>(crossings) + columns_ - 1) / columns_) {}

Crossing TownMap::near(Crossing centre, double blocks, Dice& dice) const {
  const int64_t column = centre.column + std::lround(dice.bell() * blocks);
  const int64_t row = centre.row + std::lround(dice.bell() * blocks);
  return {fold_onto(column, columns_), fold_onto(row, rows_)};
}

Point TownMap::bend(Crossing crossing) const {
  const Point toward{eased(crossing.column), eased(crossing.row)};
  Point sum;
  for (const int64_t east : {0, 1}) {
    for (const int64_t north : {0, 1}) {
      const Crossing corner{crossing.column / kBendEvery + east, crossing.row / kBendEvery + north};
      Dice pull = dice(Roll::Bend, static_cast<uint64_t>((corner.row << 32) + corner.column));
      const double weight =
          (east == 1 ? toward.x : 1 - toward.x) * (north == 1 ? toward.y : 1 - toward.y);
      sum.x += weight * pull.between(0, 2 * kBendMetres);
      sum.y += weight * pull.between(0, 2 * kBendMetres);
    }
  }
  return sum;
}

Point TownMap::position(Crossing crossing) const {
  Dice jitter = dice(Roll::Crossing, number(crossing));
  const auto along = [&](int64_t place) {
    const double slack = place % kAvenueEvery == 0 ? 0.02 : 0.13;
    return (static_cast<double>(place) + jitter.between(-slack, slack)) * kBlockMetres;
  };
  const Point bent = bend(crossing);
  const double rivers = static_cast<double>(rivers_west_of(crossing.column)) * kRiverMetres;
  return {along(crossing.column) + bent.x + rivers, along(crossing.row) + bent.y};
}

std::vector<Crossing> TownMap::streets_from(Crossing crossing) const {
  const auto [column, row] = crossing;
  Dice gaps = dice(Roll::Street, number(crossing));
  const bool river = column % kRiverEvery == kFirstRiver;
  const bool west = column > 0 && (river ? row % kBridgeEvery == 0
                                         : row % kAvenueEvery == 0 || gaps.chance(0.62));
  // With a street to the west or to the south, every crossing has a way to the first.
  const bool south = row > 0 && (!west || column % kAvenueEvery == 0 || gaps.chance(0.5));
  const bool boulevard = column > 0 && row > 0 && !river && (column - row) % kBoulevardEvery == 0;
  std::vector<Crossing> ends;
  if (west) ends.push_back({column - 1, row});
  if (south) ends.push_back({column, row - 1});
  if (boulevard) ends.push_back({column - 1, row - 1});
  return ends;
}

double TownMap::estimated_distance(Crossing a, Crossing b) {
  const auto blocks = static_cast<double>(std::abs(a.column - b.column) + std::abs(a.row - b.row));
  const auto rivers =
      static_cast<double>(std::abs(rivers_west_of(a.column) - rivers_west_of(b.column)));
  return (1.25 * blocks + 3) * kBlockMetres + rivers * (kRiverMetres + kBridgeEvery * kBlockMetres);
}

}  // namespace kith::generate
