// Where an answer's members go, as far as its style lets a format tell. No format reads a check-in
// but through here.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kith/database.h"
#include "tools/formats/src/answer/answer_formats.h"

namespace kith::formats {

/// `point`, with a longitude that may pass 180 or -180 so as to be near that of `reference`.
Point beside(Point reference, Point point, bool on_globe);

/// The x and the y below which `share` of the visits lie. There must be a check-in.
Point quantile_point(std::span<const Checkin> checkins, double share);

/// The check-in nearest to the median of a user's visits: one point to stand for the user.
std::optional<Point> usual_place(std::span<const VenueVisit> checkins, bool on_globe);

/// The length of one unit of x, and of y, around `point`.
Point unit_lengths(Point point, bool on_globe);

struct Square {
  Point middle;
  /// Its width and height, in the units of x and y.
  Point size;
};

/// Takes from a result whatever tells where someone was more finely than AnswerStyle::blur allows.
class Blur {
 public:
  /// Throws InvalidArgument unless `side` is above 0.
  Blur(double side, const Info& info);

  /// The one that holds `point`, in a fixed grid.
  Square square_of(Point point) const;
  Point of(Point point) const { return square_of(point).middle; }
  /// Exact distances to a few known points would give a position away, so they are rounded up.
  double of(double distance) const;
  void apply(Query& query) const;
  void apply(Answer& answer) const;

 private:
  double side_;
  bool on_globe_;
  double distance_step_;
};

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
