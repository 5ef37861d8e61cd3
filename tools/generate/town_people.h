// The town's people. Person n lives at crossing n, and all else about them is drawn at random.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "tools/generate/town_map.h"

namespace kith::generate {

inline constexpr std::array<std::string_view, 3> kTownTopics{"sport", "food", "culture"};

struct Interest {
  std::string_view keyword;
  size_t topic = 0;
  /// Where people with this interest meet.
  std::string_view category;
};

/// The most popular first.
std::span<const Interest> town_interests();

/// People who share an interest and a venue. The first `core` members are all friends, all have the
/// keyword, and influence each other with a probability above a half.
struct Circle {
  std::vector<uint64_t> members;
  size_t core = 0;
  Crossing venue;
  Interest interest;
};

class TownPeople {
 public:
  TownPeople(uint64_t count, uint64_t seed) : count_(count), map_(count, seed) {}

  uint64_t count() const { return count_; }
  uint64_t circles() const { return 1 + count_ / kPeopleToCircle; }
  const TownMap& map() const { return map_; }

  /// "ann", who is at the heart of the first circle, then "bo", ..., "ann2", "bo2", ...
  std::string id(uint64_t person) const;
  Circle circle(uint64_t number) const;
  /// Where a person goes, other than to their circles: around home, around work, and seldom far.
  std::vector<Crossing> visits(uint64_t person) const;
  /// What the venue at a crossing is for.
  const Interest& venue_interest(Crossing venue) const;

  uint64_t someone_near(Crossing place, double blocks, Dice& dice) const;
  /// Picks the hub of a square region around the person. A region of twice the side is picked half
  /// as often, so its hub has twice the followers.
  uint64_t hub_for(uint64_t person, Dice& dice) const;

 private:
  static constexpr uint64_t kPeopleToCircle = 14;

  uint64_t middle() const { return map_.number({map_.columns() / 2, (map_.rows() - 1) / 2}); }

  uint64_t count_;
  TownMap map_;
};

}  // namespace kith::generate
