// The stages that turn a load's rows into a Network.
#include <fmt/format.h>

#include <utility>

#include "engine/src/common/rules.h"
#include "engine/src/ingest/refuse.h"
#include "engine/src/load/learning.h"
#include "engine/src/load/load.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/load/options.h"
#include "engine/src/load/places/places.h"

namespace kith {
namespace {

LoadReport::MapParts count_parts(const RoadParts& parts, const SnappedCheckins& checkins) {
  LoadReport::MapParts counts{parts.count, parts.islands, parts.nodes_outside_largest};
  if (parts.count - parts.islands < 2) return counts;
  for (const Visit& visit : checkins.visits.items) {
    if (parts.of_road[checkins.places[number(visit.place)].road] == RoadPart::Largest) continue;
    counts.checkins_outside_largest += visit.count;
  }
  return counts;
}

}  // namespace

Growth Load::growth_of(uint64_t& size) {
  return [this, &size](uint64_t items) {
    size = items;
    make_room();
  };
}

void Load::gather_network(LoadReport& report) {
  // A database may start from roads alone, and get its users from a writer.
  if (rows_.ids.size() == 0 && !network_.roads.roads.empty()) {
    report.warnings.emplace_back("There are no users, so the database starts with roads alone.");
  } else if (!continuation) {
    judge_users(rows_, declared.ids, report.warnings);
  }
  require_option(learns() || !rules().topic_count, "`topic_count` needs `learn_influence`");
  judge_topics(rows_, rules());
  if (!continuation && !declared.ids) judge_items(rows_.actions);
  report.leave_out(rows_.actions.finish(rows_.ids.size(), venues, excluded_), "actions_excluded",
                   "actions on items of excluded categories");
  report.leave_out(
      repeated_roads_, "roads_repeated",
      fmt::format("roads that are loops, or duplicates of a road that is at least as {}",
                  network_.roads.cost == RoadCost::Time ? "quick" : "short"));
  report.leave_out(rows_.attributes.ids().size() - rows_.users_with_attributes(),
                   "metadata_of_unknown_users",
                   "ids with metadata that the friends, check-ins and keywords do not name");
  excluded_.add_to(report, !continuation);

  gather_friends(report);
  gather_checkins(report);
  gather_influence(report);
  gather_keywords();
  resources_.plan.check_building(sizes_);
  report.spilled_bytes = rows_.spilled_bytes();
}

void Load::gather_influence(LoadReport& report) {
  if (rules().learnt_influence == true && !rules().learnt_topics && !learns()) {
    resources_.rules.learnt_topics = rows_.topics;
  }
  if (!learns()) return;
  SocialGraph& social = network_.social;
  learnt_ = learn_anew(social, rows_.ids, rows_.actions, resources_, [&](uint64_t bytes) {
    sizes_.learning_bytes = bytes;
    make_room();
    return resources_.plan.spare_bytes(sizes_);
  });
  judge_evidence(learnt_.model.tally, report.warnings);
  sizes_.learning_bytes = 0;
  sizes_.influence_bytes = social.topics.size() * social.coding.width;
}

void Load::gather_keywords() {
  workers().report("keywords", 0);
  const bool has_keywords = declared.keywords || rows_.keywords.size() > 0;
  if (learns() && !has_keywords && (!continuation || options().learn_influence) &&
      !rules().learnt_keywords)
    resources_.rules.learnt_keywords = true;
  const bool are_learnt = rules().learnt_keywords == true;
  if (are_learnt) rows_.keyword_learner.finish(venues, rows_.actions, resources_, rows_.keywords);
  const Growth hold_keywords = growth_of(sizes_.keywords);
  network_.keywords = rows_.keywords.finish(rows_.ids.size(), are_learnt, hold_keywords);
  hold_keywords(network_.keywords.items.size());
}

void Load::gather_friends(LoadReport& report) {
  workers().report("friendships", 0);
  ArcCollector& arcs = *rows_.arcs;
  const Growth hold_arcs = growth_of(sizes_.arcs);
  const std::optional<bool> symmetric =
      continuation && continuation->symmetric ? continuation->symmetric : rules().symmetric;
  network_.social = arcs.finish(rows_.ids.size(), symmetric == true, hold_arcs);
  hold_arcs(network_.social.friends.items.size());
  report.leave_out(arcs.loops(), "arcs_to_self", "arcs from a user to themself");
  report.leave_out(arcs.repeats(), "arcs_repeated",
                   "repeated arcs, of which each topic's highest value counts");
  // A table may list each friendship once, but a program that adds a single arc means just that.
  if (network_.social.topics.empty() || (!declared.friends && arcs.sorter().rows() == 1)) return;
  // A database's own friendships have both arcs, and say nothing of the rows that are appended.
  const uint64_t one_way = arcs.one_way();
  judge_arcs(
      continuation ? (arcs.sorter().rows() - continuation->arcs + one_way) / 2 : sizes_.arcs / 2,
      one_way, symmetric);
}

void Load::gather_checkins(LoadReport& report) {
  workers().report("snapping", 0);
  const RoadNetwork& roads = network_.roads;
  const double limit = snap_limit_of(rules(), on_globe);
  const Snapper snapper(roads, limit);
  const bool judges_points = !declared.points_fit_the_map;
  if (judges_points) judge_nearness(rows_.checkins.sample(), roads, snapper, limit);
  const auto hold_visits = [&](uint64_t places, uint64_t visits) {
    sizes_.places = places;
    sizes_.visits = visits;
    make_room();
  };
  const auto uncounted = [&](UserId user, const VisitedPoint& visits) {
    rows_.histories.add_uncounted(user, visits);
  };
  SnappedCheckins snapped =
      rows_.checkins.finish(rows_.ids.size(), on_globe, snapper, workers(), hold_visits, uncounted);
  if (judges_points)
    judge_snapping(snapped, rows_.checkins.sample(), roads, snapper, limit, report.warnings);
  report.leave_out(
      snapped.off_map, "checkins_off_map",
      fmt::format("check-ins further than {} from every road", format_length(limit, on_globe)),
      true);
  report.leave_out(snapped.nowhere, "checkins_nowhere",
                   "check-ins at latitude and longitude 0, 0, which means \"unknown\"", true);
  if (!roads.roads.empty()) report.parts = count_parts(snapper.parts(), snapped);
  report.moved = snapped.moved;
  network_.places = std::move(snapped.places);
  network_.visits = std::move(snapped.visits);

  if (const std::optional<double> radius = home_radius_of(rules())) {
    workers().report("homes", 0);
    report.leave_out(
        keep_near_home(network_, *radius, workers(), uncounted), "checkins_away_from_home",
        radius == 0 ? "check-ins away from their user's most central one"
                    : fmt::format("check-ins further than {} from their user's most central one",
                                  format_length(*radius, on_globe)),
        true);
  }
  make_room();
}

}  // namespace kith
