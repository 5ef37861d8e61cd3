// A naive store of facts under rules, on two parallel streets of the globe.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <random>
#include <ranges>
#include <set>
#include <string>
#include <tuple>
#include <vector>

#include "kith/loader.h"

namespace kith::testing {

class Facts {
 public:
  struct KnownVenue {
    std::optional<Point> point;
    std::string name;
    std::string category;
    bool is_listed = false;
  };

  Rules rules{.symmetric = false, .ids = IdKind::Text};
  /// Whether the map has the street at latitude 47.01 beside that at 47.
  bool has_north_street = false;

  Facts() { apply({SetArc{"anchor", "u0", {{"x", 1}}}, AddCheckin{"anchor", Point{8, 47}}}); }

  /// An append takes all its arcs at once, as a load does.
  void apply(const Transaction& transaction, bool is_append = false) {
    std::set<Arc> copied;
    for (const Change& change : transaction) {
      if (const auto* arc = std::get_if<SetArc>(&change)) set_arc(*arc, is_append, copied);
      if (const auto* checkin = std::get_if<AddCheckin>(&change)) add(*checkin);
      if (const auto* venue = std::get_if<SetVenue>(&change)) set(*venue);
      if (const auto* venue = std::get_if<RemoveVenue>(&change)) remove_venue(venue->venue);
      if (const auto* removal = std::get_if<RemoveCheckins>(&change)) remove(*removal);
      if (const auto* user = std::get_if<RemoveUser>(&change)) {
        remove({user->user});
        std::erase_if(arcs_, [&](const auto& arc) {
          return arc.first.first == user->user || arc.first.second == user->user;
        });
        users_.erase(user->user);
        has_erasures_ = true;
      }
    }
  }

  /// What any new generation does: it drops what is excluded, and the venues that only check-ins
  /// knew.
  void settle(bool is_append = false) {
    std::erase_if(checkins_,
                  [&](const AddCheckin& row) { return is_excluded(row.venue.category); });
    for (auto venue = venues_.begin(); venue != venues_.end();) {
      const auto row = std::ranges::find_if(
          checkins_, [&](const AddCheckin& one) { return one.venue.id == venue->first; });
      KnownVenue& known = venue->second;
      if (has_erasures_ && !known.is_listed && row != checkins_.end())
        bear_out(venue->first, known);
      if (is_excluded(known.category)) {
        known = {.category = known.category, .is_listed = known.is_listed};
      }
      venue = row == checkins_.end() && !known.is_listed ? venues_.erase(venue) : std::next(venue);
    }
    has_erasures_ = has_erasures_ && is_append;
  }

  std::string map_table(bool of_nodes) const {
    std::string text = of_nodes ? "id,lat,lon\n" : "from,to\n";
    for (const auto& [from, to] : roads()) text += of_nodes ? "" : fmt::format("{},{}\n", from, to);
    for (int node = 0; of_nodes && node < nodes(); ++node) {
      text += fmt::format("{},{},{}\n", node, point_of_node(node).y, point_of_node(node).x);
    }
    return text;
  }

  void load(const std::filesystem::path& directory, storage::FileSystem& files) const {
    Loader loader(directory, {.snap_limit = rules.snap_limit,
                              .home_radius = rules.home_radius,
                              .places = rules.places.value_or(Places::All),
                              .symmetric = rules.symmetric == true,
                              .index = {.restarts = 1, .swaps = 1},
                              .overwrite = true,
                              .page_size = 1024,
                              .threads = 1,
                              .file_system = &files,
                              .exclude_categories =
                                  rules.exclude_categories.value_or(std::vector<std::string>{}),
                              .directed = rules.symmetric == false});
    loader.set_inputs({.coordinates = Coordinates::Globe, .ids = rules.ids});
    loader.set_topics({"x"});
    for (int node = 0; node < nodes(); ++node)
      loader.add_road_node(std::to_string(node), point_of_node(node));
    for (const auto& [from, to] : roads())
      loader.add_road(std::to_string(from), std::to_string(to));
    for (const auto& [ends, influence] : arcs_)
      loader.add_arc(ends.first, ends.second, {&influence, 1});
    for (const std::string& user : users_) loader.add_keyword(user, "");
    for (const auto& [id, venue] : venues_) {
      if (venue.point) loader.add_venue({id, venue.name, venue.category}, *venue.point);
    }
    // In another order than they came in, which must not matter.
    for (const AddCheckin& row : std::views::reverse(checkins_)) {
      loader.add_checkin(row.user, {*row.point,
                                    row.count,
                                    {},
                                    row.venue.id,
                                    row.venue.category,
                                    row.local_time,
                                    row.venue.name});
    }
    loader.finish();
  }

  /// Each distinct check-in as text, with its count.
  std::map<std::string, uint64_t> checkins() const {
    std::map<std::string, uint64_t> counts;
    for (const AddCheckin& row : checkins_) {
      counts[text_of(row.user, *row.point, row.local_time, row.venue)] += row.count;
    }
    return counts;
  }

  static std::string text_of(const std::string& user, Point point, std::optional<int64_t> time,
                             const Venue& venue) {
    return fmt::format("{} ({} {}) {} {}/{}/{}", user, point.x, point.y, time.value_or(-1),
                       venue.id, venue.name, venue.category);
  }

  const std::set<std::string>& users() const { return users_; }
  bool has_point_of(const std::string& venue) const {
    return venues_.contains(venue) && venues_.at(venue).point;
  }

  bool is_a_home(const std::string& venue) const {
    return venues_.contains(venue) && venues_.at(venue).category == "Home";
  }
  bool is_at_excluded(const std::string& venue) const {
    return venues_.contains(venue) && is_excluded(venues_.at(venue).category);
  }

 private:
  using Arc = std::pair<std::string, std::string>;
  static constexpr int kNodesPerStreet = 6;

  int nodes() const { return kNodesPerStreet * (has_north_street ? 2 : 1); }
  static Point point_of_node(int node) {
    return {8 + 0.01 * (node % kNodesPerStreet), node < kNodesPerStreet ? 47 : 47.01};
  }
  std::vector<std::pair<int, int>> roads() const {
    std::vector<std::pair<int, int>> all;
    for (int node = 1; node < nodes(); ++node)
      all.emplace_back(node == kNodesPerStreet ? 0 : node - 1, node);
    return all;
  }

  bool is_excluded(const std::string& category) const {
    return rules.exclude_categories && std::ranges::count(*rules.exclude_categories, category) > 0;
  }

  void set_arc(const SetArc& arc, bool keeps_highest, std::set<Arc>& copied) {
    users_.insert({arc.from, arc.to});
    const Arc there{arc.from, arc.to};
    const Arc back{arc.to, arc.from};
    const bool is_new = !arcs_.contains(there);
    const bool replaces = copied.erase(there) > 0 || !keeps_highest;
    arcs_[there] = std::max(replaces ? 0 : arcs_[there], arc.influence.at(0).second);
    arcs_[back];
    if (is_new && rules.symmetric == true) copied.insert(back);
    if (copied.contains(back) && (is_new || keeps_highest)) arcs_[back] = arcs_[there];
  }

  void add(const AddCheckin& row) {
    users_.insert(row.user);
    if (is_excluded(row.venue.category) || is_at_excluded(row.venue.id)) return;
    if (!row.venue.id.empty()) {
      KnownVenue& venue = venues_[row.venue.id];
      if (!venue.point && row.point != Point{}) venue.point = row.point;
      if (venue.name.empty()) venue.name = row.venue.name;
      if (venue.category.empty()) venue.category = row.venue.category;
    }
    checkins_.push_back(row);
    fill_in(row.venue.id);
  }

  void set(const SetVenue& change) {
    if (is_excluded(change.category.value_or(""))) {
      remove_venue(change.venue);
      venues_[change.venue] = {.category = *change.category, .is_listed = true};
      return;
    }
    if (!change.category && is_at_excluded(change.venue)) return;
    KnownVenue& venue = venues_[change.venue];
    for (AddCheckin& row : checkins_) {
      if (row.venue.id != change.venue) continue;
      if (change.point && row.point == venue.point) row.point = change.point;
      row.venue = {change.venue, change.name.value_or(row.venue.name),
                   change.category.value_or(row.venue.category)};
    }
    venue = {change.point ? change.point : venue.point, change.name.value_or(venue.name),
             change.category.value_or(venue.category), true};
    fill_in(change.venue);
  }

  void fill_in(const std::string& id) {
    for (AddCheckin& row : checkins_) {
      if (id.empty() || row.venue.id != id) continue;
      const KnownVenue& venue = venues_.at(id);
      if (venue.point && row.point.value_or(Point{}) == Point{}) row.point = venue.point;
      if (row.venue.name.empty()) row.venue.name = venue.name;
      if (row.venue.category.empty()) row.venue.category = venue.category;
    }
  }

  void bear_out(const std::string& id, KnownVenue& venue) const {
    std::set<std::pair<double, double>> points;
    std::set<std::pair<std::string, std::string>> labels;
    for (const AddCheckin& row : checkins_) {
      if (row.venue.id != id) continue;
      if (row.point != Point{}) points.emplace(row.point->x, row.point->y);
      labels.emplace(row.venue.name, row.venue.category);
    }
    if (!labels.contains({venue.name, venue.category}))
      std::tie(venue.name, venue.category) = *labels.begin();
    if (venue.point && points.contains({venue.point->x, venue.point->y})) return;
    venue.point.reset();
    if (!points.empty()) venue.point = Point{points.begin()->first, points.begin()->second};
  }

  void remove_venue(const std::string& id) {
    venues_.erase(id);
    std::erase_if(checkins_, [&](const AddCheckin& row) { return row.venue.id == id; });
  }

  void remove(const RemoveCheckins& change) {
    std::erase_if(checkins_, [&](const AddCheckin& row) {
      const bool is_in_period = !change.from || (row.local_time >= change.from->clock &&
                                                 row.local_time < change.until->clock);
      return change.user.value_or(row.user) == row.user && is_in_period;
    });
  }

  bool has_erasures_ = false;
  std::set<std::string> users_;
  std::map<Arc, double> arcs_;
  std::map<std::string, KnownVenue> venues_;
  std::vector<AddCheckin> checkins_;
};

}  // namespace kith::testing
