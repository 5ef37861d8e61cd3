// The town's people. Person n lives at crossing n, and all else about them is drawn at random.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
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

inline constexpr auto kGivenNames = std::to_array<std::string_view>(
    {"ann", "bo",  "cy",  "dee", "eli", "fay", "gus", "hal", "ida",  "jo",  "kai", "lee", "mia",
     "ned", "ola", "pia", "raj", "sam", "tia", "uma", "val", "wes",  "xia", "yan", "zoe", "abe",
     "bea", "cal", "dov", "eva", "fox", "gia", "han", "ivo", "jun",  "kim", "lou", "max", "noa",
     "oz",  "pam", "ren", "sol", "tom", "uri", "vik", "wen", "yara", "zed"});

inline constexpr size_t kSport = 0;
inline constexpr size_t kFood = 1;
inline constexpr size_t kCulture = 2;

/// The most popular first.
inline constexpr auto kInterests = std::to_array<Interest>({
    {"coffee", kFood, "cafe"},
    {"running", kSport, "park"},
    {"films", kCulture, "cinema"},
    {"football", kSport, "pitch"},
    {"pizza", kFood, "restaurant"},
    {"books", kCulture, "library"},
    {"yoga", kSport, "gym"},
    {"beer", kFood, "bar"},
    {"jazz", kCulture, "concert hall"},
    {"cycling", kSport, "park"},
    {"baking", kFood, "bakery"},
    {"theatre", kCulture, "theatre"},
    {"swimming", kSport, "pool"},
    {"wine", kFood, "bar"},
    {"painting", kCulture, "gallery"},
    {"tennis", kSport, "pitch"},
    {"sushi", kFood, "restaurant"},
    {"chess", kCulture, "cafe"},
    {"climbing", kSport, "gym"},
    {"vegan", kFood, "market"},
    {"photography", kCulture, "gallery"},
    {"basketball", kSport, "pitch"},
    {"tea", kFood, "cafe"},
    {"choir", kCulture, "concert hall"},
    {"hiking", kSport, "park"},
    {"barbecue", kFood, "park"},
    {"history", kCulture, "museum"},
    {"boxing", kSport, "gym"},
    {"curry", kFood, "restaurant"},
    {"poetry", kCulture, "library"},
    {"rowing", kSport, "boathouse"},
    {"cheese", kFood, "market"},
    {"opera", kCulture, "theatre"},
    {"skating", kSport, "rink"},
    {"ramen", kFood, "restaurant"},
    {"pottery", kCulture, "workshop"},
    {"judo", kSport, "gym"},
    {"chocolate", kFood, "bakery"},
    {"salsa", kCulture, "bar"},
    {"archery", kSport, "pitch"},
    {"foraging", kFood, "park"},
    {"astronomy", kCulture, "museum"},
});

inline constexpr uint64_t kLargestCircle = 60;
inline constexpr double kMostVisits = 400;
inline constexpr int64_t kSmallestHubRegion = 8;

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
  std::string id(uint64_t person) const {
    const uint64_t rank = (person + count_ - middle()) % count_;
    std::string id(kGivenNames[rank % kGivenNames.size()]);
    if (rank >= kGivenNames.size()) id += std::to_string(1 + rank / kGivenNames.size());
    return id;
  }

  Circle circle(uint64_t number) const {
    Dice dice = map_.dice(Roll::Circle, number);
    const uint64_t founder = number == 0 ? middle() : dice.below(count_);
    const uint64_t size =
        std::min({static_cast<uint64_t>(7 * dice.pareto()), kLargestCircle, count_ * 2 / 3});
    Circle circle{.members = {founder}, .core = std::min<size_t>(size, 5 + dice.below(3))};
    circle.venue = map_.near(map_.at(founder), 1, dice);
    circle.interest = venue_interest(circle.venue);
    while (circle.members.size() < size) {
      const double blocks = circle.members.size() < circle.core ? 2.5 : 4.5;
      const uint64_t member = someone_near(circle.venue, blocks, dice);
      if (std::ranges::count(circle.members, member) == 0) circle.members.push_back(member);
    }
    return circle;
  }

  /// Where a person goes, other than to their circles: around home, around work, and seldom far.
  std::vector<Crossing> visits(uint64_t person) const {
    Dice dice = map_.dice(Roll::Visits, person);
    const Crossing home = map_.at(person);
    const Crossing work = map_.near(home, 5, dice);
    std::vector<Crossing> visits(
        static_cast<size_t>(std::min(kMostVisits, 8.5 * dice.pareto() - 7)));
    for (Crossing& venue : visits) {
      const double errand = dice.unit();
      venue = errand < 0.97 ? map_.near(errand < 0.65 ? home : work, 1.6, dice)
                            : map_.near(home, 16, dice);
      // Most venues line the avenues.
      int64_t& across = dice.chance(0.5) ? venue.column : venue.row;
      if (dice.chance(0.8)) across -= across % TownMap::kAvenueEvery;
    }
    return visits;
  }

  /// What the venue at a crossing is for.
  const Interest& venue_interest(Crossing venue) const {
    return kInterests[map_.dice(Roll::Venue, map_.number(venue)).popular(kInterests.size())];
  }

  uint64_t someone_near(Crossing place, double blocks, Dice& dice) const {
    // Nobody lives at the end of the last row, so those crossings stand for the row before.
    const uint64_t crossing = map_.number(map_.near(place, blocks, dice));
    return crossing < count_ ? crossing : crossing - static_cast<uint64_t>(map_.columns());
  }

  /// Picks the hub of a square region around the person. A region of twice the side is picked half
  /// as often, so its hub has twice the followers.
  uint64_t hub_for(uint64_t person, Dice& dice) const {
    const int64_t side = kSmallestHubRegion << std::min(std::countr_zero(dice.bits()), 16);
    const Crossing home = map_.at(person);
    const Crossing corner{home.column - home.column % side, home.row - home.row % side};
    Dice choice = map_.dice(Roll::Hub, map_.number(corner) + static_cast<uint64_t>(side << 32));
    return someone_near({corner.column + side / 2, corner.row + side / 2},
                        static_cast<double>(side) / 4, choice);
  }

 private:
  static constexpr uint64_t kPeopleToCircle = 14;

  uint64_t middle() const { return map_.number({map_.columns() / 2, (map_.rows() - 1) / 2}); }

  uint64_t count_;
  TownMap map_;
};

}  // namespace kith::generate
