// A made-up network with hubs, on a plane without roads. Towns lack what makes real networks hard:
// users with thousands of friends, many of whom live near each other and know each other.
//
// Users belong to scenes of Zipf sizes, some far keener than others, and befriend each other in
// proportion to a heavy-tailed zeal (the model of Chung and Lu) or by closing triangles. The
// constants are fitted to Gowalla's degrees, triangles and truss numbers: see docs/performance.md.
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
class HubNetwork {
 public:
  static constexpr uint32_t kUsers = 200'000;

  /// By user: each friend, and the user's influence on them.
  std::vector<std::map<uint32_t, double>> friends{kUsers};
  std::vector<std::vector<Point>> checkins{kUsers};

  HubNetwork() {
    generate::Dice dice(1, 0, 0);
    for (uint32_t rank = 1; scene_of_.size() < kUsers; ++rank) add_scene(rank, dice);
    // In rounds, so that everyone has some friends by the time most triangles are closed.
    constexpr int kRounds = 4;
    for (int round = 0; round < kRounds; ++round) {
      for (uint32_t user = 0; user < kUsers; ++user) {
        const auto wanted = static_cast<int>(zeal_of(user) / kRounds + dice.unit());
        for (int i = 0; i < wanted; ++i) befriend(user, meet(user, dice), dice);
      }
    }
    for (uint32_t user = 0; user < kUsers; ++user) {
      while (lists_[user].empty()) befriend(user, meet(user, dice), dice);
    }
    generate::Dice homes(1, 1, 0);
    for (uint32_t user = 0; user < kUsers; ++user) settle(user, homes);
  }

  void load(const std::filesystem::path& directory) const {
    Loader loader(directory, {.overwrite = true});
    add_to(loader);
    loader.finish();
  }

  void add_to(Loader& loader) const {
    loader.set_topics({"news"});
    for (uint32_t user = 0; user < friends.size(); ++user) {
      const std::string id = std::to_string(user);
      for (const auto& [other, sway] : friends[user]) {
        loader.add_arc(id, std::to_string(other), {&sway, 1});
      }
      for (const Point point : checkins[user]) loader.add_checkin(id, {.point = point});
    }
  }

 private:
  /// Its users have the numbers from `first` to just below `end`, roughly the keenest first.
  struct Scene {
    uint32_t first = 0;
    uint32_t end = 0;
  };

  void add_scene(uint32_t rank, generate::Dice& dice) {
    const auto first = static_cast<uint32_t>(scene_of_.size());
    const uint32_t size =
        std::min(static_cast<uint32_t>(6000 * std::pow(rank, -0.65)), kUsers - first);
    const double keenness = 0.8 * std::pow(size / 100.0, 0.2) * std::exp(dice.bell());
    for (uint32_t i = 0; i < size; ++i) {
      const double zeal = keenness * std::pow(size / (i + 0.5), 0.75) * std::exp(0.7 * dice.bell());
      zeal_before_.push_back(zeal_before_.back() + zeal);
      scene_of_.push_back({first, first + size});
    }
  }

  double zeal_of(uint32_t user) const { return zeal_before_[user + 1] - zeal_before_[user]; }

  uint32_t draw_by_zeal(Scene among, generate::Dice& dice) const {
    const double at = dice.between(zeal_before_[among.first], zeal_before_[among.end]);
    const auto after = std::ranges::upper_bound(zeal_before_, at) - zeal_before_.begin();
    return std::min(static_cast<uint32_t>(after), among.end) - 1;
  }

  /// A friend's friend, someone of the same scene, a celebrity, anyone, or one of a small circle.
  uint32_t meet(uint32_t user, generate::Dice& dice) const {
    constexpr uint32_t kCelebrities = 8;
    constexpr uint32_t kCircle = 8;
    const auto friend_of = [&](uint32_t one) {
      return lists_[one][dice.below(lists_[one].size())];
    };
    if (!lists_[user].empty() && dice.chance(0.5)) return friend_of(friend_of(user));
    if (dice.chance(0.85)) return draw_by_zeal(scene_of_[user], dice);
    if (dice.chance(0.25)) return static_cast<uint32_t>(dice.popular(kCelebrities));
    if (dice.chance(0.6)) return draw_by_zeal({0, kUsers}, dice);
    return user / kCircle * kCircle + static_cast<uint32_t>(dice.below(kCircle));
  }

  void befriend(uint32_t user, uint32_t other, generate::Dice& dice) {
    if (other == user || friends[user].contains(other)) return;
    friends[user][other] = influence(dice);
    friends[other][user] = influence(dice);
    lists_[user].push_back(other);
    lists_[other].push_back(user);
  }

  /// Scenes share cities, and the largest scenes the first few.
  static Point centre_of(Scene scene) {
    generate::Dice dice(1, 2, scene.first);
    const auto city = static_cast<double>(dice.popular(1 + scene.first / 12'000));
    return {1e5 * city + 700 * dice.bell(), 700 * dice.bell()};
  }

  /// The more friends, the nearer the scene's centre. Some roam further than others, and some
  /// travel.
  void settle(uint32_t user, generate::Dice& dice) {
    const double spread = 400 + 1200 / std::sqrt(static_cast<double>(lists_[user].size()));
    const Point centre = centre_of(scene_of_[user]);
    const Point home{centre.x + spread * dice.bell(), centre.y + spread * dice.bell()};
    const double roaming = 550 * std::exp(0.6 * dice.bell());
    for (uint64_t left = 1 + dice.below(4); left > 0; --left) {
      checkins[user].push_back({home.x + roaming * dice.bell(), home.y + roaming * dice.bell()});
    }
    if (dice.chance(0.1)) checkins[user].push_back({home.x, home.y + 2e5});
  }

  /// In hundredths, around 0.71.
  static double influence(generate::Dice& dice) {
    return std::round(std::clamp(71 + 9 * dice.bell(), 0.0, 100.0)) / 100;
  }

  std::vector<Scene> scene_of_;
  /// By user, and one more: the sum over all earlier users.
  std::vector<double> zeal_before_{0.0};
  /// The friends again, to draw from.
  std::vector<std::vector<uint32_t>> lists_{kUsers};
};

}  // namespace kith::bench
