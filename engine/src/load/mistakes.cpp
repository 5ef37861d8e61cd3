#include "engine/src/load/mistakes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "engine/src/ingest/id_speller.h"
#include "engine/src/ingest/refuse.h"
#include "storage/src/layout/model/distance_scale.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

/// From here on, a limit of a few miles between two users is beyond most users' reach.
constexpr double kLargeSelfDistance = 10'000;
constexpr double kLargeSelfSeconds = 900;
/// A point this many times the map's span from every road cannot be in the map's coordinates.
constexpr double kSpansOffTheMap = 10;

std::string describe_box(const Box& box, bool on_globe) {
  return fmt::format("{} {:.6g} to {:.6g} and {} {:.6g} to {:.6g}", on_globe ? "latitude" : "y",
                     box.low.y, box.high.y, on_globe ? "longitude" : "x", box.low.x, box.high.x);
}

/// Whether many more of the points would be near a road with their two coordinates exchanged.
bool look_swapped(std::span<const Point> sample, const Snapper& snapper, bool on_globe,
                  double near) {
  const auto is_near = [&](Point point) {
    const auto snapped = on_globe && std::abs(point.y) > 90 ? std::nullopt : snapper.snap(point);
    return snapped && snapped->moved <= near;
  };
  const auto swapped_is_near = [&](Point point) { return is_near({point.y, point.x}); };
  return std::ranges::count_if(sample, swapped_is_near) >
         4 * std::ranges::count_if(sample, is_near);
}

std::string advice_on_far_points(std::span<const Point> sample, const RoadNetwork& roads,
                                 const Snapper& snapper, double near) {
  const bool on_globe = roads.on_globe;
  if (look_swapped(sample, snapper, on_globe, near)) {
    return fmt::format(
        "{} look swapped, in the check-ins or in the road nodes: name the right columns with "
        "`column`",
        on_globe ? "latitude and longitude" : "x and y");
  }
  return fmt::format(
      "the roads span {}, and a sample of the check-ins {}: load roads that cover them, change "
      "`snap_limit`, or give no roads to measure straight lines",
      describe_box(box_around(roads.nodes), on_globe), describe_box(box_around(sample), on_globe));
}

/// pandas writes 7 as 7.0 in a column with gaps, and files that were joined then have both.
void judge_id_spellings(const Interner& ids) {
  for (uint32_t user = 0; user < ids.size(); ++user) {
    const std::string_view id = ids[user];
    const std::string_view digits = id.substr(0, id.find_first_not_of("0123456789"));
    if (id.substr(digits.size()) == ".0" && ids.find(digits)) refuse_twin_ids(id, digits);
  }
}

void judge_metadata(const Rows& rows, std::vector<std::string>& warnings) {
  const Interner& described = rows.attributes.ids();
  const uint64_t shared = rows.users_with_attributes();
  if (10 * shared >= std::min(described.size(), rows.ids.size())) return;
  warnings.push_back(fmt::format(
      "Only {} of the {} ids with metadata are users: it has ids such as {} and the other tables "
      "such as {}. Name the right column with `column=users.user=NAME`.",
      shared, described.size(), quote(described[0]), quote(rows.ids[0])));
}

}  // namespace

std::string format_length(double length, bool on_globe) {
  if (!on_globe) return fmt::format("{:.6g}", length);
  return length < 1000 ? fmt::format("{:.4g} m", length) : fmt::format("{:.4g} km", length / 1000);
}

void judge_arcs(uint64_t friendships, uint64_t one_way, std::optional<bool> symmetric) {
  if (symmetric.has_value() || 10 * (friendships - one_way) >= friendships) return;
  refuse_input(
      "{} of the {} friendships have an arc one way only. If each stands for both directions, load "
      "with `symmetric`. If the influence the other way is 0, load with `directed`",
      one_way, friendships);
}

void judge_users(const Rows& rows, std::optional<IdKind> ids, std::vector<std::string>& warnings) {
  if (rows.ids.size() == 0) {
    refuse_input("the friends, check-ins and keywords name no user: there is nothing to load");
  }
  if (!ids) judge_id_spellings(rows.ids);
  judge_metadata(rows, warnings);
  const uint64_t friends = rows.named_in(Named::InFriends, Named::InFriends);
  if (friends == 0) {
    warnings.emplace_back("There are no friendships, so every answer will be empty.");
    return;
  }
  for (const auto& [table, name] :
       {std::pair(Named::InCheckins, "check-ins"), std::pair(Named::InKeywords, "keywords"),
        std::pair(Named::InActions, "actions")}) {
    const uint64_t named = rows.named_in(table, table);
    const uint64_t shared = rows.named_in(Named::InFriends, table);
    if (10 * shared >= std::min(friends, named)) continue;
    const std::string advice = fmt::format(
        "the friends have ids such as {} and the {} such as {}, and ids must match exactly",
        quote(rows.first_named(Named::InFriends)), name, quote(rows.first_named(table)));
    if (shared == 0 && table == Named::InCheckins) {
      throw Error(ErrorKind::BadInput, "the check-ins and the friends share no user: " + advice);
    }
    if (ids == IdKind::Text) continue;
    refuse_input(
        "only {} of the {} users with {} are among the friends: {}. If they are meant as they are, "
        "load with `ids=text`",
        shared, named, name, advice);
  }
}

void judge_replacement(uint64_t users_before, uint64_t users, std::vector<std::string>& warnings) {
  if (2 * users >= users_before) return;
  warnings.push_back(
      fmt::format("The database has {} users, and the one that it replaced had {}. If that was not "
                  "meant, check that the files are the right ones and whole.",
                  users, users_before));
}

void judge_topics(const Rows& rows, const Rules& rules) {
  if (rules.learnt_influence != true || rules.learn_influence == true) return;
  const auto is_given = [&](const std::string& topic) {
    return std::ranges::count(rows.topics, topic) > 0;
  };
  if (rows.topics.empty() ||
      !std::ranges::all_of(rules.learnt_topics.value_or(rows.topics), is_given)) {
    refuse_input("`already_learnt` is for friends with topics, and these lack the learnt ones");
  }
}

void judge_items(const ActionCollector& actions) {
  judge_id_spellings(actions.ids());
  if (!actions.describes_nothing()) return;
  refuse_input(
      "no action is on an item of the table of items. Name the right columns with `column`, or say "
      "with `ids=text` that the ids are meant as they are");
}

void judge_map(const RoadNetwork& roads, bool was_given, bool has_checkins) {
  if (!roads.roads.empty()) return;
  if (was_given && has_checkins) {
    refuse_input(
        "there are check-ins, but no road to move them to: give `roads` a file that has some, or "
        "to measure straight lines, give no roads and no road nodes");
  }
  if (roads.one_way || roads.cost == RoadCost::Time) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("{} needs `roads`, and there are none: straight lines have no {}",
                            roads.one_way ? "`one_way`" : "`cost=time`",
                            roads.one_way ? "direction" : "travel time"));
  }
}

void judge_nearness(std::span<const Point> sample, const RoadNetwork& roads, const Snapper& snapper,
                    double snap_limit) {
  if (sample.empty() || roads.roads.empty()) return;
  if (snapper.parts().count == 0) {
    refuse_input(
        "no road lies on a round trip, so none can take a check-in: check the roads' directions, "
        "or ignore them with `two_way`");
  }
  if (snap_limit < kInfinity) return;
  const Box map = box_around(roads.nodes);
  const double span = straight_line(map.low, map.high, roads.on_globe);
  const auto is_far = [&](Point point) {
    const std::optional<Snapped> snapped = snapper.snap(point);
    return !snapped || snapped->moved > kSpansOffTheMap * span;
  };
  if (span == 0 || !std::ranges::all_of(sample, is_far)) return;
  refuse_input("the check-ins lie far off the map, so check which columns hold their points; {}",
               advice_on_far_points(sample, roads, snapper, span / 10));
}

void judge_snapping(const SnappedCheckins& checkins, std::span<const Point> sample,
                    const RoadNetwork& roads, const Snapper& snapper, double snap_limit,
                    std::vector<std::string>& warnings) {
  if (sample.empty() || roads.roads.empty()) return;
  const bool on_globe = roads.on_globe;
  const Box map = box_around(roads.nodes);
  // With no limit to go by, a check-in is far from the roads if it is a tenth of their span away.
  const double near =
      snap_limit < kInfinity ? snap_limit : straight_line(map.low, map.high, on_globe) / 10;
  if (checkins.on_map >= checkins.off_map && checkins.moved.median <= near) return;

  const std::string advice = advice_on_far_points(sample, roads, snapper, near);
  if (checkins.on_map == 0 || look_swapped(sample, snapper, on_globe, near)) {
    refuse_input("{} within {} of a road; {}",
                 checkins.on_map == 0 ? "no check-in is" : "few check-ins are",
                 format_length(near, on_globe), advice);
  }
  warnings.push_back(fmt::format("Most check-ins are further than {} from every road; {}.",
                                 format_length(near, on_globe), advice));
}

void judge_roaming(double self_distance, const Info& database, const Rules& rules,
                   std::vector<std::string>& warnings) {
  if (self_distance == kInfinity) {
    warnings.emplace_back(
        "Most users have check-ins with no route between them, which makes their distance from "
        "everyone infinite: load connected roads, or use `home_radius` or `places=central`.");
    return;
  }
  const bool is_time = database.cost == RoadCost::Time;
  if (database.on_globe && self_distance > (is_time ? kLargeSelfSeconds : kLargeSelfDistance)) {
    warnings.push_back(fmt::format(
        "The median user is {} from themself, so distances measure roaming as much as nearness. "
        "To ask who lives nearby, load with {} or `places=central`.",
        is_time ? fmt::format("{:.0f} min", self_distance / 60)
                : format_length(self_distance, true),
        rules.home_radius ? "a smaller `home_radius`" : "`home_radius=50km`"));
  }
}

}  // namespace kith
