// The stages that turn rows into the parts of a Network. load.cpp runs them in order.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "engine/src/common/network.h"
#include "engine/src/load/resources/load_resources.h"
#include "engine/src/load/rows/rows.h"

namespace kith {

/// What a stage has to tell the user, beside its result.
struct Remarks {
  std::vector<LoadReport::LeftOut> left_out;
  std::vector<std::string> warnings;
  std::optional<LoadReport::MapParts> parts;

  /// Does nothing for a count of 0.
  void leave_out(uint64_t count, std::string code, std::string reason);
};

/// Drops loops and repeated roads, and puts the rest in their final order.
RoadNetwork gather_roads(RoadNetwork as_read, const Workers& workers, Remarks& remarks);

/// All but the truss numbers. `held` hears of the arcs.
SocialGraph gather_friends(ArcCollector& arcs, size_t users, const Growth& held,
                           const LoadResources& load, Remarks& remarks);

double snap_limit_of(const LoadOptions& options, const RoadNetwork& roads);

SnappedCheckins gather_checkins(CheckinCollector& checkins, size_t users, const RoadNetwork& roads,
                                const CheckinCollector::Held& held, const LoadResources& load,
                                Remarks& remarks);

/// Drops the visits and places that the options `home_radius` and `places` leave out.
void keep_home_checkins(Network& network, const LoadResources& load, Remarks& remarks);

/// Replaces the topics and influence of `social`. `keywords`, unless null, gets the categories
/// that each user visited often.
void learn_from_checkins(InfluenceLearner& learner, SocialGraph& social, KeywordCollector* keywords,
                         const Growth& held, const LoadResources& load, Remarks& remarks);

}  // namespace kith
