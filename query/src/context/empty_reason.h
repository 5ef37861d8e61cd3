#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "kith/query.h"

namespace kith {

/// What can rule a user out.
enum class Obstacle : uint8_t {
  Truss,
  Hops,
  Without,
  UserLimit,
  Keywords,
  Influence,
  Distance,
  Window,
  Place,
  // These alone settle that the answer is empty.
  Cover,
  MaxSize,
  NoFriends,
  OwnKeywords,
  OwnTruss,
  NoRoute,
  With,
  OwnWindow,
  OwnPlace,
};

/// Records which limits ruled users out, so that an empty answer can say why.
class EmptyReason {
 public:
  void note(Obstacle obstacle) {
    // Losing a user lengthens paths and breaks triangles, so those two are mostly consequences.
    if (obstacle > Obstacle::Hops || last_ <= Obstacle::Hops) last_ = obstacle;
    noted_ |= 1U << static_cast<unsigned>(obstacle);
  }
  /// For Obstacle::UserLimit.
  void note(std::string_view field) {
    note(Obstacle::UserLimit);
    field_ = field;
  }
  /// What a later part of the search noted.
  void note(const EmptyReason& later) {
    if (later.noted_ != 0) note(later.last_);
    noted_ |= later.noted_;
    if (!later.field_.empty()) field_ = later.field_;
  }

  bool has(Obstacle obstacle) const { return (noted_ >> static_cast<unsigned>(obstacle) & 1) != 0; }
  std::string code() const;
  std::string reason(const Query& query, uint32_t k) const;

 private:
  Obstacle last_ = Obstacle::Truss;
  uint32_t noted_ = 0;
  std::string_view field_;
};

}  // namespace kith
