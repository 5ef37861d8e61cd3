// The first half of a load: from rows to a Network.
#include <fmt/core.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "engine/src/load/build.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/load/places/home.h"
#include "engine/src/load/places/road_order.h"

namespace kith {
namespace {

void note_left_out(Build& build, uint64_t count, std::string code, std::string reason) {
  if (count > 0) build.report.left_out.push_back({std::move(code), std::move(reason), count});
}

void gather_roads(Build& build, input::InputFiles& files) {
  const Inputs& inputs = build.inputs;
  const bool in_files = !inputs.roads.paths.empty() || !inputs.road_nodes.paths.empty();
  if (in_files && !build.given_roads.empty()) {
    throw Error(ErrorKind::InvalidArgument,
                "roads come from files or from memory, not both: their nodes could not be joined");
  }
  const bool on_globe = in_files || !inputs.checkins.paths.empty()
                            ? files.on_globe()
                            : inputs.coordinates == Coordinates::Globe;
  if (on_globe) build.points.require_on_globe();
  RoadNetwork& roads = build.network.roads;
  roads = in_files ? files.read_roads() : build.given_roads.finish(on_globe);
  build.sizes.road_nodes = roads.nodes.size();
  build.sizes.roads = roads.roads.size();
  build.make_room();
  build.workers.report("cleaning roads", 0);
  clean_roads(roads);
  note_left_out(build, build.sizes.roads - roads.roads.size(), "roads_repeated",
                "roads that are loops, or duplicates of a road that is at least as short");
  build.sizes.roads = roads.roads.size();
}

void read_files(Build& build, bool building) {
  build.bad_rows.protect(build.inputs);
  input::InputFiles files(build.inputs, build.workers,
                          [&](const input::BadRow& row) { build.bad_rows.add(row); });
  gather_roads(build, files);
  if (building && build.workers.threads() > 1 && build.plan.has_room_for_hierarchy(build.sizes)) {
    build.hierarchy.start();
  }
  build.rows.read(files, build.inputs);
  build.has_all_rows = true;
  build.report.files = files.reports();
  std::ranges::copy(files.warnings(), std::back_inserter(build.report.warnings));
  build.report.bad_rows_file = build.bad_rows.finish();
}

void gather_friends(Build& build) {
  build.workers.report("friendships", 0);
  const auto hold = [&](uint64_t arcs) {
    build.sizes.arcs = arcs;
    build.make_room();
  };
  ArcCollector& arcs = build.rows.arcs();
  SocialGraph& social = build.network.social;
  social = arcs.finish(build.rows.ids().size(), build.options.symmetric, hold);
  hold(social.friends.items.size());
  note_left_out(build, arcs.loops(), "arcs_to_self", "arcs from a user to themself");
  note_left_out(build, arcs.repeats(), "arcs_repeated",
                "repeated arcs, of which each topic's highest value counts");
  const uint64_t friendships = social.friends.items.size() / 2;
  if (!build.options.symmetric && !social.topics.empty() && 2 * arcs.one_way() > friendships) {
    build.report.warnings.push_back(fmt::format(
        "{} of the {} friendships have an arc one way only, so their influence the "
        "other way is 0. If each row stands for both directions, load with --symmetric.",
        arcs.one_way(), friendships));
  }
}

void gather_checkins(Build& build) {
  Network& network = build.network;
  CheckinCollector& collector = build.rows.checkins;
  if (collector.sorter().rows() > 0 && network.roads.roads.empty()) {
    throw Error(ErrorKind::BadInput,
                "there are check-ins, but no road to move them to: give --roads that has some");
  }
  build.workers.report("snapping", 0);
  const Snapper snapper(network.roads, build.snap_limit());
  SnappedCheckins snapped = collector.finish(network.social.users(), snapper, build.workers,
                                             [&](uint64_t places, uint64_t visits) {
                                               build.sizes.places = places;
                                               build.sizes.visits = visits;
                                               build.make_room();
                                             });
  judge_snapping(snapped, collector.sample(), network.roads, snapper, build.snap_limit(),
                 build.report);
  note_left_out(build, snapped.off_map, "checkins_off_map",
                fmt::format("check-ins further than {} from every road",
                            format_length(build.snap_limit(), network.roads.on_globe)));
  build.report.moved = snapped.moved;
  network.places = std::move(snapped.places);
  network.visits = std::move(snapped.visits);
}

void keep_home_checkins(Build& build) {
  const LoadOptions& options = build.options;
  if (!options.home_radius && options.places == Places::All) return;
  build.workers.report("homes", 0);
  const double radius = options.places == Places::Central ? 0 : options.home_radius.value_or(0);
  note_left_out(
      build, keep_near_home(build.network, radius, build.workers), "checkins_away_from_home",
      radius == 0 ? "check-ins away from their user's most central one"
                  : fmt::format("check-ins further than {} from their user's most central one",
                                format_length(radius, build.network.roads.on_globe)));
}

void learn_from_checkins(Build& build, InfluenceLearner& learner) {
  build.workers.report("learning influence", 0);
  Rows& rows = build.rows;
  if (learner.sorter().rows() == 0) {
    throw Error(ErrorKind::BadInput, "--learn-influence needs check-ins, and there are none");
  }
  learner.finish(rows.ids().size(), [&](uint64_t) { build.make_room(); });
  SocialGraph& social = build.network.social;
  learner.score(social, build.workers);
  std::vector<std::string>& warnings = build.report.warnings;
  if (!rows.topics().empty()) {
    warnings.emplace_back(
        "Learnt influence takes the place of the topics that the friends came with.");
  }
  if (std::ranges::all_of(social.influence, [](std::byte code) { return code == std::byte{0}; })) {
    warnings.emplace_back(
        "No user followed a friend to a venue, so all learnt influence is 0. Check-ins at one "
        "venue need the same venue column, or the very same point.");
  }
  if (build.inputs.keywords.paths.empty() && rows.keywords.size() == 0) {
    learner.add_keywords(build.options.min_visits, rows.keywords, build.workers);
  }
  learner.release();
}

void gather_keywords(Build& build) {
  build.workers.report("keywords", 0);
  KeywordCollector& collector = build.rows.keywords;
  const auto hold = [&](uint64_t keywords) {
    build.sizes.keywords = keywords;
    build.make_room();
  };
  build.network.keywords = collector.finish(build.rows.ids().size(), hold);
  hold(build.network.keywords.items.size());
}

void note_unknown_attribute_users(Build& build) {
  const Interner& described = build.rows.attributes.ids();
  uint64_t unknown = 0;
  for (uint32_t id = 0; id < described.size(); ++id) {
    if (!build.rows.ids().find(described[id])) ++unknown;
  }
  note_left_out(build, unknown, "metadata_of_unknown_users",
                "ids with metadata that the friends, check-ins and keywords do not name");
}

Info count_network(const Build& build) {
  const Network& network = build.network;
  Info info{.users = network.social.users(),
            .friendships = network.social.friends.items.size() / 2,
            .keywords = build.rows.keywords.size(),
            .road_nodes = network.roads.nodes.size(),
            .roads = network.roads.roads.size(),
            .topics = network.social.topics,
            .attributes = build.rows.attributes.columns(),
            .on_globe = network.roads.on_globe,
            .learnt_influence = build.options.learn_influence || build.options.already_learnt};
  for (const Visit& visit : network.visits.items) info.checkins += visit.count;
  return info;
}

}  // namespace

void gather(Build& build, bool building) {
  read_files(build, building);
  Rows& rows = build.rows;
  judge_users(rows, build.report);
  if (build.options.already_learnt && rows.topics().empty()) {
    throw Error(ErrorKind::BadInput,
                "--already-learnt is for friends with topics, and these have none");
  }
  note_unknown_attribute_users(build);

  gather_friends(build);
  gather_checkins(build);
  keep_home_checkins(build);
  if (rows.learner) learn_from_checkins(build, *rows.learner);

  gather_keywords(build);
  build.plan.check_building(build.sizes);
  build.report.database = count_network(build);
  build.report.spilled_bytes = rows.spilled_bytes();
}

}  // namespace kith
