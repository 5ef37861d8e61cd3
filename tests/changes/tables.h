// What each change means, on plain containers, and a way to compare databases.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>
#include <random>
#include <set>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "kith/loader.h"
#include "tests/support/random_network.h"

namespace kith::testing {

/// The social tables of a random_network(), over its roads.
class Tables {
 public:
  explicit Tables(PlainNetwork network) : map_(std::move(network)) {
    for (const auto& [ends, influence] : map_.arcs) {
      (*this)(SetArc{PlainNetwork::id(ends.first),
                     PlainNetwork::id(ends.second),
                     {{"x", influence[0]}, {"y", influence[1]}}});
    }
    for (size_t number = 0; number < map_.users.size(); ++number) {
      User& user = users_[PlainNetwork::id(number)];
      user.keywords = map_.users[number].keywords;
      for (const PlainNetwork::Visit& visit : map_.users[number].visits) {
        const auto time = static_cast<int64_t>(visit.road * 37 % 100);
        user.checkins.push_back({"", map_.point_of(visit), visit.count, time, time});
      }
    }
  }

  void apply(const Transaction& transaction) {
    for (const Change& change : transaction) std::visit(*this, change);
  }

  void operator()(const SetArc& arc) {
    users_[arc.from];
    users_[arc.to];
    if (arc.from == arc.to) return;
    std::array<double, 2>& influence = arcs_[{arc.from, arc.to}];
    if (!arc.keep_highest) influence = {};
    for (const auto& [topic, probability] : arc.influence) {
      double& stored = influence[topic == "x" ? 0 : 1];
      stored = std::max(stored, probability);
    }
  }
  void operator()(const RemoveFriendship& change) {
    arcs_.erase({change.from, change.to});
    arcs_.erase({change.to, change.from});
  }
  void operator()(const AddCheckin& checkin) { users_[checkin.user].checkins.push_back(checkin); }
  void operator()(const RemoveCheckins& change) {
    const bool is_timed = change.from || change.until;
    for (auto& [id, user] : users_) {
      if (change.user && *change.user != id) continue;
      std::erase_if(user.checkins, [&](const AddCheckin& row) {
        return !is_timed || (row.local_time && *row.local_time >= change.from.value_or(0).clock &&
                             *row.local_time < change.until.value_or(INT64_MAX).clock);
      });
    }
  }
  void operator()(const AddKeyword& change) { users_[change.user].keywords.insert(change.keyword); }
  void operator()(const RemoveKeyword& change) {
    if (users_.contains(change.user)) users_[change.user].keywords.erase(change.keyword);
  }
  void operator()(const SetAttribute& change) {
    if (change.value.empty() && !users_.contains(change.user)) return;
    users_[change.user].attributes[change.column] = change.value;
  }
  void operator()(const RemoveUser& change) {
    users_.erase(change.user);
    std::erase_if(arcs_, [&](const auto& arc) {
      return arc.first.first == change.user || arc.first.second == change.user;
    });
  }

  /// facts.h has the meaning of the other changes.
  template <class Other>
  void operator()(const Other& /*change*/) {
    throw std::logic_error("these tables know no such change");
  }

  /// Small pages and a quick index, with every tree.
  void load(const std::filesystem::path& directory, storage::FileSystem& files,
            const Inputs& inputs = {}, bool with_roads = true) const {
    Loader loader(directory, {.index = {.restarts = 1, .swaps = 1, .baselines = true},
                              .overwrite = true,
                              .page_size = 1024,
                              .threads = 1,
                              .file_system = &files});
    loader.set_inputs(inputs);
    loader.set_topics(map_.topics);
    for (size_t node = 0; with_roads && node < map_.nodes.size(); ++node) {
      loader.add_road_node(std::to_string(node), map_.nodes[node]);
    }
    for (size_t i = 0; with_roads && i < map_.roads.size(); ++i) {
      const PlainNetwork::Road& road = map_.roads[i];
      loader.add_road(std::to_string(road.a), std::to_string(road.b), road.length, {}, i % 7 == 3);
    }
    for (const auto& [ends, influence] : arcs_) loader.add_arc(ends.first, ends.second, influence);
    for (const auto& [id, user] : users_) {
      loader.add_keyword(id, "");
      for (const std::string& keyword : user.keywords) loader.add_keyword(id, keyword);
      for (const auto& [column, value] : user.attributes) loader.add_attribute(id, column, value);
      for (const AddCheckin& row : user.checkins) {
        loader.add_checkin(id, {*row.point, row.count, row.time, row.venue.id, row.venue.category,
                                row.local_time});
      }
    }
    loader.finish();
  }

  /// Draws a transaction, and applies it. Most close or break triangles, or move someone.
  Transaction draw(std::mt19937_64& random) {
    Transaction transaction;
    const size_t size = random() % 20 == 0 ? 60 : 1 + random() % 3;
    while (transaction.size() < size) draw_changes(random, transaction);
    apply(transaction);
    return transaction;
  }

  std::string draw_user(std::mt19937_64& random) const {
    return std::next(users_.begin(), static_cast<ptrdiff_t>(random() % users_.size()))->first;
  }
  const PlainNetwork& map() const { return map_; }

 private:
  struct User {
    std::set<std::string> keywords;
    std::map<std::string, std::string> attributes;
    std::vector<AddCheckin> checkins;
  };

  AddCheckin draw_checkin(const std::string& user, std::mt19937_64& random) const {
    const size_t road = random() % map_.roads.size();
    AddCheckin checkin{user, map_.point_of({road, 0.25 * static_cast<double>(1 + random() % 3)}),
                       random() % 4 == 0 ? 20U : 1U};
    if (random() % 4 != 0) checkin.time = checkin.local_time = random() % 100;
    if (random() % 3 == 0)
      checkin.venue = {fmt::format("v{}", road), "", road % 2 == 0 ? "Bar" : "Park"};
    return checkin;
  }

  void draw_changes(std::mt19937_64& random, Transaction& changes) const {
    // Neighbouring numbers are in one circle. Some are past the last, and so are new.
    const size_t first = random() % (map_.users.size() + 4);
    const auto near = [&] { return PlainNetwork::id(first + random() % 6); };
    const auto probability = [&] {
      const uint64_t steps = random() % 150 == 0 ? 1'000'000 : random() % 50 == 0 ? 1000 : 100;
      return static_cast<double>(steps - random() % (steps / 2)) / static_cast<double>(steps);
    };
    const std::string user = near();
    const std::string keyword(1, static_cast<char>('a' + random() % (random() % 4 == 0 ? 26 : 4)));
    const auto time = static_cast<int64_t>(random() % 100);
    const uint64_t kind = random() % 100;
    if (kind < 35) {
      const std::string other = near();
      changes.emplace_back(SetArc{user, other, {{"x", probability()}, {"y", probability()}}});
      changes.emplace_back(SetArc{other, user, {{"x", probability()}}, random() % 2 == 0});
    } else if (kind < 55) {
      changes.emplace_back(RemoveFriendship{user, near()});
    } else if (kind < 75) {
      changes.emplace_back(draw_checkin(user, random));
    } else if (kind < 78) {
      changes.emplace_back(RemoveCheckins{user});
    } else if (kind < 81) {
      changes.emplace_back(RemoveCheckins{.user = user, .from = time});
    } else if (kind < 82) {
      changes.emplace_back(RemoveCheckins{.from = time, .until = time + 5});
    } else if (kind < 88) {
      changes.emplace_back(AddKeyword{user, keyword});
    } else if (kind < 93) {
      changes.emplace_back(RemoveKeyword{user, keyword});
    } else if (kind < 98) {
      changes.emplace_back(SetAttribute{user, keyword, time < 30 ? "" : std::to_string(time)});
    } else {
      changes.emplace_back(RemoveUser{user});
    }
  }

  PlainNetwork map_;
  std::map<std::string, User> users_;
  std::map<std::pair<std::string, std::string>, std::array<double, 2>> arcs_;
};

/// All that point reads tell of a database, in an order that depends on no number of its own.
inline std::string contents_of(const Database& database) {
  const Info info = database.info();
  std::string text = fmt::format("{} {} {} {} {}\n", info.users, info.friendships, info.checkins,
                                 info.timed_checkins, info.keywords);
  std::vector<std::string> users = database.users();
  std::ranges::sort(users);
  for (const std::string& user : users) {
    std::multiset<std::string> parts;
    for (const Friend& other : database.friends(user)) {
      parts.insert(fmt::format("{}:{} {:.9f} {:.9f}", other.id, other.truss,
                               fmt::join(other.influence_out, ","),
                               fmt::join(other.influence_in, ",")));
    }
    for (const Checkin& at : database.checkins(user)) {
      parts.insert(fmt::format("{}x({} {})", at.count, at.point.x, at.point.y));
    }
    std::map<std::string, uint64_t> visits;
    for (const VenueVisit& at : database.visits(user)) {
      visits[fmt::format("({} {}) {} {} {}", at.point.x, at.point.y, at.local_time.value_or(-1),
                         at.venue.id, at.venue.category)] += at.count;
    }
    for (const auto& [visit, count] : visits) parts.insert(fmt::format("{}x{}", count, visit));
    for (const auto& [column, value] : database.attributes(user)) {
      parts.insert(fmt::format("{}={}", column, value));
    }
    text += fmt::format("{} [{}] {}\n", user, fmt::join(database.keywords(user), " "),
                        fmt::join(parts, "; "));
  }
  return text;
}

}  // namespace kith::testing
