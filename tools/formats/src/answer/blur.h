// Takes from a result whatever tells where someone was more finely than AnswerStyle::blur allows.
#pragma once

#include "kith/database.h"

namespace kith::formats {

struct Square {
  Point middle;
  /// Its width and height, in the units of x and y.
  Point size;
};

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

}  // namespace kith::formats
