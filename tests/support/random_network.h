#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "kith/loader.h"
#include "kith/query.h"

namespace kith::testing {

/// A planar network in plain containers. User i has the id "u<i>".
struct PlainNetwork {
  struct Road {
    size_t a = 0;
    size_t b = 0;
    double length = 0;
  };
  /// It lies exactly on its road.
  struct Visit {
    size_t road = 0;
    double along = 0;
    uint32_t count = 1;
    std::optional<int64_t> local_time{};
    Venue venue{};
  };
  struct User {
    std::set<std::string> keywords;
    std::vector<Visit> visits;
  };

  std::vector<std::string> topics;
  std::vector<User> users;
  std::map<std::pair<size_t, size_t>, std::vector<double>> arcs;
  std::vector<Point> nodes;
  std::vector<Road> roads;

  static std::string id(size_t user) { return "u" + std::to_string(user); }
  static size_t index(const std::string& id) { return std::stoul(id.substr(1)); }
  Point point_of(const Visit& visit) const;

  /// Overwrites any database in `directory`.
  void load(const std::filesystem::path& directory, LoadOptions options = {}) const;
};

/// Overlapping circles of friends on a grid of streets about 500 units wide, with the keywords "a"
/// to "d" and the topics "x" and "y". A few users have no check-in, and a few arcs go one way.
PlainNetwork random_network(uint64_t seed, size_t users);

/// Over the whole range of every parameter, each sometimes left out.
Query random_query(const PlainNetwork& network, std::mt19937_64& random);

}  // namespace kith::testing
