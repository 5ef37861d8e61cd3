#include "tests/support/random_network.h"

#include <algorithm>
#include <initializer_list>

namespace kith::testing {
namespace {

constexpr size_t kStreets = 6;

bool one_in(std::mt19937_64& random, uint64_t chances) { return random() % chances == 0; }

template <class Value>
Value one_of(std::mt19937_64& random, std::initializer_list<Value> values) {
  return values.begin()[random() % values.size()];
}

double hundredths(std::mt19937_64& random, uint64_t least, uint64_t most) {
  return static_cast<double>(least + random() % (most - least + 1)) / 100;
}

void add_street_grid(PlainNetwork& network, std::mt19937_64& random) {
  for (size_t node = 0; node < kStreets * kStreets; ++node) {
    const size_t row = node / kStreets;
    const size_t column = node % kStreets;
    network.nodes.push_back(
        {100.0 * static_cast<double>(column), 100.0 * static_cast<double>(row)});
    if (column > 0) network.roads.push_back({node - 1, node, 100 * hundredths(random, 80, 150)});
    if (row > 0 && (column == 0 || !one_in(random, 3))) {
      network.roads.push_back({node - kStreets, node, 100 * hundredths(random, 80, 150)});
    }
  }
}

void add_person(PlainNetwork& network, std::mt19937_64& random) {
  PlainNetwork::User& user = network.users.emplace_back();
  for (const char* keyword : {"a", "b", "c", "d"}) {
    if (one_in(random, 2)) user.keywords.insert(keyword);
  }
  const size_t home = random() % network.roads.size();
  for (size_t left = one_in(random, 15) ? 0 : 1 + random() % 3; left > 0; --left) {
    user.visits.push_back({std::min(home + random() % 4, network.roads.size() - 1),
                           hundredths(random, 5, 95), static_cast<uint32_t>(1 + random() % 3)});
  }
}

void add_circle(PlainNetwork& network, std::mt19937_64& random) {
  const size_t users = network.users.size();
  const size_t first = random() % users;
  const size_t size = std::min<size_t>(users, 3 + random() % 9);
  const uint64_t percent_known = 35 + random() % 60;
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < i; ++j) {
      if (random() % 100 >= percent_known) continue;
      const size_t u = (first + i) % users;
      const size_t v = one_in(random, 20) ? random() % users : (first + j) % users;
      if (u == v) continue;
      network.arcs[{u, v}] = {hundredths(random, 40, 100), hundredths(random, 10, 100)};
      if (one_in(random, 12)) continue;
      network.arcs[{v, u}] = {hundredths(random, 40, 100), hundredths(random, 10, 100)};
    }
  }
}

}  // namespace

Point PlainNetwork::point_of(const Visit& visit) const {
  const Point& a = nodes[roads[visit.road].a];
  const Point& b = nodes[roads[visit.road].b];
  return {a.x + (b.x - a.x) * visit.along, a.y + (b.y - a.y) * visit.along};
}

void PlainNetwork::load(const std::filesystem::path& directory, LoadOptions options) const {
  options.overwrite = true;
  options.directed = !options.symmetric;
  Loader loader(directory, options);
  loader.set_inputs({.coordinates = Coordinates::Planar});
  loader.set_topics(topics);
  for (size_t node = 0; node < nodes.size(); ++node) {
    loader.add_road_node(std::to_string(node), nodes[node]);
  }
  for (const Road& road : roads) {
    loader.add_road(std::to_string(road.a), std::to_string(road.b), road.length);
  }
  for (const auto& [ends, influence] : arcs)
    loader.add_arc(id(ends.first), id(ends.second), influence);
  for (size_t user = 0; user < users.size(); ++user) {
    loader.add_keyword(id(user), "");
    for (const std::string& keyword : users[user].keywords) loader.add_keyword(id(user), keyword);
    for (const Visit& visit : users[user].visits) {
      loader.add_checkin(id(user), {.point = point_of(visit),
                                    .count = visit.count,
                                    .venue = visit.venue.id,
                                    .category = visit.venue.category,
                                    .local_time = visit.local_time,
                                    .venue_name = visit.venue.name});
    }
  }
  loader.finish();
}

PlainNetwork random_network(uint64_t seed, size_t users) {
  std::mt19937_64 random(seed);
  PlainNetwork network{.topics = {"x", "y"}};
  add_street_grid(network, random);
  while (network.users.size() < users) add_person(network, random);
  for (size_t circles = 2 + users / 4; circles > 0; --circles) add_circle(network, random);
  return network;
}

Query random_query(const PlainNetwork& network, std::mt19937_64& random) {
  Query query{.user = PlainNetwork::id(random() % network.users.size())};
  query.k = one_of(random, {2, 2, 3, 3, 3, 4, 4, 5});
  query.max_hops = one_of<std::optional<int>>(random, {1, 2, 2, 2, 3, 4, 6, std::nullopt});
  if (one_in(random, 2)) {
    query.keywords = one_of<std::vector<std::string>>(random, {{"a"}, {"b", "c"}, {"a", "c", "d"}});
  }
  if (one_in(random, 2)) {
    query.topics = one_of<std::vector<std::string>>(random, {{"x"}, {"y"}, {"y", "x"}});
    if (one_in(random, 3)) query.topic_weights.assign(query.topics.size(), 0.9);
  }
  if (!one_in(random, 3)) query.max_distance = one_of(random, {301.7, 453.1, 607.3, 811.9});
  if (!one_in(random, 3)) query.min_influence = one_of(random, {0.1, 0.25, 0.4, 0.5, 0.6});
  return query;
}

}  // namespace kith::testing
