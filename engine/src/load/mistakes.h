// Inputs that are each well formed but do not fit together. What cannot be meant throws BadInput,
// as does a doubt that could change an answer. Any other doubt adds a warning.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/src/load/rows/checkins.h"
#include "engine/src/load/rows/rows.h"
#include "kith/load.h"

namespace kith {

/// The tables must name some users, and the same ones. `ids` is set if the load was told how they
/// are meant.
void judge_users(const Rows& rows, std::optional<IdKind> ids, std::vector<std::string>& warnings);

/// Arcs with topics that seldom have an opposite may stand for both directions, or for one.
void judge_arcs(uint64_t friendships, uint64_t one_way, std::optional<bool> symmetric);

/// Warns if a load has overwritten a database with one of under half the users.
void judge_replacement(uint64_t users_before, uint64_t users, std::vector<std::string>& warnings);

/// The friends' topics must suit the options that speak of learnt influence.
void judge_topics(const Rows& rows, const Rules& rules);
/// For a load whose `ids` are not settled.
void judge_items(const ActionCollector& actions);

/// A map that was given must have a road for the check-ins, and only roads have directions or
/// times.
void judge_map(const RoadNetwork& roads, bool was_given, bool has_checkins);

/// With no snap limit, points that have nothing to do with the map would all move to its edge.
void judge_nearness(std::span<const Point> sample, const RoadNetwork& roads, const Snapper& snapper,
                    double snap_limit);

/// The check-ins must lie among the roads. `sample` is of their points.
void judge_snapping(const SnappedCheckins& checkins, std::span<const Point> sample,
                    const RoadNetwork& roads, const Snapper& snapper, double snap_limit,
                    std::vector<std::string>& warnings);

/// Warns if users roam so far that the distance between two of them says little of where they live.
void judge_roaming(double self_distance, const Info& database, const Rules& rules,
                   std::vector<std::string>& warnings);

/// Such as "500 m" or "12.3 km", or the bare number for planar data.
std::string format_length(double length, bool on_globe);

}  // namespace kith
