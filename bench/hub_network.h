// A made-up network with hubs, on a plane without roads. Towns lack what makes real networks hard:
// users with thousands of friends, many of whom live near each other and know each other.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "kith/loader.h"
#include "tools/generate/dice.h"

namespace kith::bench {

/// User i has the id "i". Coordinates are metres.
struct HubNetwork {
  /// By user: each friend, and the user's influence on them.
  std::vector<std::map<uint32_t, double>> friends;
  std::vector<std::vector<Point>> checkins;

  explicit HubNetwork(uint32_t users) : friends(users), checkins(users) {
    generate::Dice dice(1, 0, 0);
    for (uint32_t user = 0; user < users; ++user) settle(user, dice);
    std::vector<std::vector<uint32_t>> lists(users);
    for (uint32_t user = 0; user < users; ++user) {
      const double standing = std::pow(static_cast<double>(users) / (user + kCities), 0.3);
      const double wanted = std::min(1.8 * standing * dice.heavy_tail(), 300.0);
      for (auto left = static_cast<int>(wanted); left > 0; --left) {
        const uint32_t other = meet(user, lists, dice);
        if (other == user || friends[user].contains(other)) continue;
        friends[user][other] = influence(dice);
        friends[other][user] = influence(dice);
        lists[user].push_back(other);
        lists[other].push_back(user);
      }
    }
  }

  void load(const std::filesystem::path& directory) const {
    Loader loader(directory, {.overwrite = true});
    loader.set_topics({"news"});
    for (uint32_t user = 0; user < friends.size(); ++user) {
      const std::string id = std::to_string(user);
      for (const auto& [other, sway] : friends[user]) {
        loader.add_arc(id, std::to_string(other), {&sway, 1});
      }
      for (const Point point : checkins[user]) loader.add_checkin(id, {.point = point});
    }
    loader.finish();
  }

 private:
  /// A user's city is their number modulo this.
  static constexpr uint32_t kCities = 10;

  void settle(uint32_t user, generate::Dice& dice) {
    const Point home{1e5 * (user % kCities) + 1500 * dice.bell(), 1500 * dice.bell()};
    for (uint64_t left = 1 + dice.below(8); left > 0; --left) {
      checkins[user].push_back({home.x + 500 * dice.bell(), home.y + 500 * dice.bell()});
    }
  }

  /// A friend's friend, or else someone who is the likelier the lower their number, mostly of the
  /// same city.
  uint32_t meet(uint32_t user, const std::vector<std::vector<uint32_t>>& lists,
                generate::Dice& dice) const {
    const auto friend_of = [&](uint32_t one) { return lists[one][dice.below(lists[one].size())]; };
    if (!lists[user].empty() && dice.chance(0.4)) return friend_of(friend_of(user));
    const auto anyone = static_cast<uint32_t>(std::pow(dice.unit(), 5) *
                                              static_cast<double>(lists.size() - kCities));
    return dice.chance(0.3) ? anyone : anyone / kCities * kCities + user % kCities;
  }

  /// In hundredths, around 0.71.
  static double influence(generate::Dice& dice) {
    return std::round(std::clamp(71 + 9 * dice.bell(), 0.0, 100.0)) / 100;
  }
};

}  // namespace kith::bench
