// The Database calls that read one user, two users or a part of the map.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "engine/src/database/database_state.h"
#include "query/src/context/visit_criteria.h"
#include "query/src/roads/distances.h"
#include "storage/src/base/failures.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/roads/checkins.h"
#include "storage/src/layout/roads/road_map.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

std::vector<double> probabilities(const SocialLayout& social, const Friendship& friendship) {
  std::vector<double> by_topic(social.topics.size());
  for (size_t topic = 0; topic < by_topic.size(); ++topic) {
    by_topic[topic] = social.influence.get(friendship.influence, topic);
  }
  return by_topic;
}

std::vector<Friend> read_friends(Reader& reader, UserId user) {
  const SocialLayout& social = reader.manifest.social;
  AdjacencyReader adjacency(reader);
  std::vector<std::pair<UserId, Friend>> found;
  adjacency.for_each_friendship(user, 2, [&](const Friendship& friendship) {
    found.emplace_back(friendship.other,
                       Friend{.truss = static_cast<int>(friendship.truss),
                              .influence_out = probabilities(social, friendship)});
  });
  std::ranges::sort(found, {}, [](const auto& entry) { return entry.first; });
  std::vector<UserId> others;
  std::vector<Friend> friends;
  for (auto& [other, entry] : found) {
    Friend& added = friends.emplace_back(std::move(entry));
    others.push_back(other);
    // Each end of a friendship stores only its own influence.
    adjacency.for_each_friendship(other, added.truss, [&](const Friendship& back) {
      if (back.other == user) added.influence_in = probabilities(social, back);
    });
  }
  std::vector<std::string> ids = read_ids(reader.catalog, others);
  for (size_t i = 0; i < ids.size(); ++i) friends[i].id = std::move(ids[i]);
  std::ranges::sort(friends, {}, &Friend::id);
  return friends;
}

VenueVisit visit_of(Reader& reader, const PointVisit& row) {
  const VenueEntry venue = read_venue(reader.catalog, row.venue);
  return {{row.point, row.count},
          row.instant() ? row.instant() : row.local_time,
          row.local_time,
          {std::string(venue.id), std::string(venue.name), std::string(venue.category)}};
}

/// By user: whether their metadata has all of these values.
std::vector<bool> have_values(Reader& reader, const decltype(UserListing::where)& where,
                              const std::stop_token& stop) {
  const std::vector<std::string> columns = read_notes(reader.catalog).attribute_columns;
  std::vector<std::pair<size_t, std::string_view>> wanted;
  for (const auto& [column, value] : where) {
    const auto found = std::ranges::find(columns, trim(column));
    if (found == columns.end()) {
      throw Error(
          ErrorKind::InvalidArgument,
          fmt::format("`where`: no metadata has the column {}{}", quote(column),
                      columns.empty()
                          ? ""
                          : "; did you mean " + quote(nearest_spelling(column, columns)) + "?"));
    }
    wanted.emplace_back(found - columns.begin(), trim(value));
  }
  const auto matches = [&](std::span<const std::string> values) {
    return std::ranges::all_of(wanted, [&](const auto& cell) {
      return cell.first < values.size() ? values[cell.first] == cell.second : cell.second.empty();
    });
  };
  std::vector<bool> have(reader.manifest.social.users, matches({}));
  for_each_described(reader.catalog, [&](UserId user, std::span<const std::string> values) {
    storage::check_stop(stop);
    if (number(user) < have.size()) have[number(user)] = matches(values);
  });
  return have;
}

}  // namespace

std::vector<std::string> Database::list_users(const UserListing& listing,
                                              const std::stop_token& stop) const {
  return state_->read([&](Reader& reader) {
    const bool takes_all = listing.where.empty();
    const std::vector<bool> takes =
        takes_all ? std::vector<bool>() : have_values(reader, listing.where, stop);
    std::vector<std::string> ids;
    const std::string from = listing.after ? *listing.after + '\0' : "";
    for_each_id(reader.catalog, listing.prefix, from, [&](std::string_view id, UserId user) {
      storage::check_stop(stop);
      if (ids.size() == listing.limit) return false;
      if (takes_all || (number(user) < takes.size() && takes[number(user)])) ids.emplace_back(id);
      return true;
    });
    return ids;
  });
}

bool Database::has_user(std::string_view user) const {
  return state_->read(
      [&](Reader& reader) { return find_user(reader.catalog, trim(user)).has_value(); });
}

std::vector<std::string> Database::users(uint64_t first, uint64_t count) const {
  return state_->read([&](Reader& reader) {
    const UserPositions positions(reader);
    std::vector<UserId> numbers;
    for (uint64_t next = first; next < positions.size() && next - first < count; ++next) {
      numbers.push_back(positions.user_at(static_cast<uint32_t>(next)));
    }
    return read_ids(reader.catalog, numbers);
  });
}

std::vector<std::string> Database::keywords(std::string_view user) const {
  return state_->read([&](Reader& reader) {
    std::vector<std::string> texts;
    for (const KeywordId id :
         AdjacencyReader(reader).keywords(require_user(reader.catalog, user))) {
      texts.push_back(read_keyword_text(reader.catalog, id));
    }
    std::ranges::sort(texts);
    return texts;
  });
}

std::vector<Friend> Database::friends(std::string_view user) const {
  return state_->read(
      [&](Reader& reader) { return read_friends(reader, require_user(reader.catalog, user)); });
}

std::vector<Checkin> Database::checkins(std::string_view user) const {
  return state_->read([&](Reader& reader) {
    std::vector<Checkin> checkins;
    for (const auto& visit : CheckinReader(reader).points(require_user(reader.catalog, user))) {
      checkins.push_back({visit.point, visit.count});
    }
    return checkins;
  });
}

std::vector<VenueVisit> Database::visits(std::string_view user, const Query& query) const {
  return state_->read([&](Reader& reader) {
    std::vector<std::string> warnings;
    const VisitFilter counted = resolve_visit_filter(reader, query, warnings);
    FilteredVisits filtered(reader, counted);
    CheckinReader places(reader);
    std::vector<VenueVisit> visits;
    for (const TimedVisit& row : filtered.history(require_user(reader.catalog, user))) {
      visits.push_back(visit_of(reader, {row, places.point(row.place)}));
    }
    std::ranges::stable_sort(visits, {}, &VenueVisit::time);
    return visits;
  });
}

std::vector<VenueVisit> Database::uncounted_visits(std::string_view user) const {
  return state_->read([&](Reader& reader) {
    std::vector<VenueVisit> visits;
    for (const PointVisit& row :
         HistoryReader(reader).uncounted(require_user(reader.catalog, user))) {
      visits.push_back(visit_of(reader, row));
    }
    std::ranges::stable_sort(visits, {}, &VenueVisit::time);
    return visits;
  });
}

std::vector<std::pair<std::string, std::string>> Database::attributes(std::string_view user) const {
  return state_->read([&](Reader& reader) {
    const auto values = read_attributes(reader.catalog, require_user(reader.catalog, user));
    const auto columns = read_notes(reader.catalog).attribute_columns;
    std::vector<std::pair<std::string, std::string>> named;
    for (size_t i = 0; i < std::min(values.size(), columns.size()); ++i) {
      if (!values[i].empty()) named.emplace_back(columns[i], values[i]);
    }
    return named;
  });
}

double Database::distance(std::string_view u, std::string_view v,
                          const std::stop_token& stop) const {
  return state_->read([&](Reader& reader) {
    const std::array pair = {
        UserPair{require_user(reader.catalog, u), require_user(reader.catalog, v)}};
    Budget budget(UINT64_MAX, std::nullopt, stop);
    try {
      return Distances(reader, budget).exact(pair).front();
    } catch (const Stopped&) {
      throw Error(ErrorKind::Cancelled, "stopped before the distance was measured");
    }
  });
}

std::vector<std::pair<Point, Point>> Database::roads_within(Point low, Point high,
                                                            size_t most) const {
  if (!(low.x <= high.x && low.y <= high.y)) {
    throw Error(ErrorKind::InvalidArgument, "a box's low corner must not be past its high one");
  }
  return state_->read([&](Reader& reader) {
    std::vector<std::pair<Point, Point>> roads;
    for (const Segment& road : MapReader(reader).roads_within({low, high}, most)) {
      roads.emplace_back(road.from, road.to);
    }
    return roads;
  });
}

}  // namespace kith
