// Where an answer's members go, as far as its style lets a format tell. No format reads a check-in
// but through here.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/answer/blur.h"
#include "tools/formats/src/answer/places.h"

namespace kith::formats {

/// Empty unless the style reveals places. Then the member's check-ins that the query counts,
/// blurred if the style says so, with each point once. With `by_venue`, a point comes once for each
/// venue.
std::vector<VenueVisit> shown_visits(const Result& result, const std::string& member,
                                     bool by_venue = false);

/// What a map shows where places are not revealed.
struct SharedSquares {
  struct Shared : Square {
    uint64_t members = 0;
  };
  /// In metres or planar units.
  double side = 0;
  /// The one nearest to the query's place first, or with no place the one with the most members.
  std::vector<Shared> squares;
};

/// The squares in which three members or more have been. They are 500 m wide, or wider under blur,
/// and are doubled until there is one. A plane whose unit is not known has none.
SharedSquares shared_squares(const Result& result);

}  // namespace kith::formats
