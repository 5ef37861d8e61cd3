// Takes from a result whatever tells where someone was more finely than AnswerStyle::blur allows.
#pragma once

#include "kith/database.h"

namespace kith::formats {

class Blur {
 public:
  /// Throws InvalidArgument unless `side` is above 0.
  Blur(double side, const Info& info);

  /// The middle of its square.
  Point of(Point point) const;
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
