#include "engine/src/load/gather.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "engine/src/load/mistakes.h"
#include "engine/src/load/places/home.h"
#include "engine/src/load/places/road_order.h"
#include "storage/src/layout/model/distance_scale.h"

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

void Remarks::leave_out(uint64_t count, std::string code, std::string reason) {
  if (count > 0) left_out.push_back({std::move(code), std::move(reason), count});
}

RoadNetwork gather_roads(RoadNetwork as_read, const Workers& workers, Remarks& remarks) {
  workers.report("cleaning roads", 0);
  remarks.leave_out(
      clean_roads(as_read), "roads_repeated",
      fmt::format("roads that are loops, or duplicates of a road that is at least as {}",
                  as_read.cost == RoadCost::Time ? "quick" : "short"));
  return as_read;
}

SocialGraph gather_friends(ArcCollector& arcs, size_t users, const Growth& held,
                           const LoadResources& load, Remarks& remarks) {
  load.workers.report("friendships", 0);
  SocialGraph social = arcs.finish(users, load.options.symmetric, held);
  held(social.friends.items.size());
  remarks.leave_out(arcs.loops(), "arcs_to_self", "arcs from a user to themself");
  remarks.leave_out(arcs.repeats(), "arcs_repeated",
                    "repeated arcs, of which each topic's highest value counts");
  if (!social.topics.empty())
    judge_arcs(social.friends.items.size() / 2, arcs.one_way(), load.options);
  return social;
}

double snap_limit_of(const LoadOptions& options, const RoadNetwork& roads) {
  return options.snap_limit.value_or(roads.on_globe ? kDefaultSnapLimit : kInfinity);
}

SnappedCheckins gather_checkins(CheckinCollector& checkins, size_t users, const RoadNetwork& roads,
                                const CheckinCollector::Held& held, const LoadResources& load,
                                Remarks& remarks) {
  load.workers.report("snapping", 0);
  const double limit = snap_limit_of(load.options, roads);
  const Snapper snapper(roads, limit);
  judge_nearness(checkins.sample(), roads, snapper, limit);
  SnappedCheckins snapped = checkins.finish(users, roads.on_globe, snapper, load.workers, held);
  judge_snapping(snapped, checkins.sample(), roads, snapper, limit, remarks.warnings);
  remarks.leave_out(snapped.off_map, "checkins_off_map",
                    fmt::format("check-ins further than {} from every road",
                                format_length(limit, roads.on_globe)));
  remarks.leave_out(snapped.nowhere, "checkins_nowhere",
                    "check-ins at latitude and longitude 0, 0, which means \"unknown\"");
  if (!roads.roads.empty()) remarks.parts = count_parts(snapper.parts(), snapped);
  return snapped;
}

void keep_home_checkins(Network& network, const LoadResources& load, Remarks& remarks) {
  const LoadOptions& options = load.options;
  if (!options.home_radius && options.places == Places::All) return;
  load.workers.report("homes", 0);
  const double radius = options.places == Places::Central ? 0 : options.home_radius.value_or(0);
  remarks.leave_out(
      keep_near_home(network, radius, load.workers), "checkins_away_from_home",
      radius == 0 ? "check-ins away from their user's most central one"
                  : fmt::format("check-ins further than {} from their user's most central one",
                                format_length(radius, network.roads.on_globe)));
}

void learn_from_checkins(InfluenceLearner& learner, SocialGraph& social, KeywordCollector* keywords,
                         const Growth& held, const LoadResources& load, Remarks& remarks) {
  load.workers.report("learning influence", 0);
  if (learner.sorter().rows() == 0) {
    throw Error(ErrorKind::BadInput, "`learn_influence` needs check-ins, and there are none");
  }
  learner.finish(social.users(), held);
  learner.score(social, load.workers);
  if (std::ranges::all_of(social.influence, [](std::byte code) { return code == std::byte{0}; })) {
    remarks.warnings.emplace_back(
        "No user followed a friend to a venue, so all learnt influence is 0. Check-ins at one "
        "venue need the same venue column, or the very same point.");
  }
  if (keywords != nullptr) learner.add_keywords(load.options.min_visits, *keywords, load.workers);
  learner.release();
}

}  // namespace kith
