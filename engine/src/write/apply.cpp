#include "engine/src/write/apply.h"

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>
#include <optional>
#include <utility>

#include "engine/src/load/mistakes.h"
#include "engine/src/load/rows/excluded_categories.h"
#include "kith/messages.h"
#include "layout/src/catalog/catalog_editor.h"
#include "layout/src/roads/road_map.h"
#include "layout/src/social/adjacency.h"
#include "layout/src/visits/history.h"

namespace kith {
namespace {

std::span<const std::string> excluded_by_load(const Manifest& manifest) {
  if (!manifest.settings) return {};
  return manifest.settings->exclude_categories;
}

class Applier {
 public:
  Applier(Reader& reader, Patcher& patcher, Friendships& friendships)
      : reader_(reader),
        patcher_(patcher),
        friendships_(friendships),
        catalog_(reader.catalog, [&patcher](const std::string& key, const std::string& edit) {
          patcher.edit_catalog(key, edit);
        }) {}

  void operator()(const SetArc& arc) {
    const UserId from = find_or_add(arc.from);
    const UserId to = find_or_add(arc.to);
    if (from == to) {
      ++loops_;
      return;
    }
    std::vector<double> influence;
    influence.reserve(arc.influence.size());
    for (const auto& topic : arc.influence) influence.push_back(topic.second);
    friendships_.set_arc(from, to, influence, arc.keep_highest);
  }

  void operator()(const RemoveFriendship& change) {
    const auto a = find_user(reader_.catalog, change.from);
    const auto b = find_user(reader_.catalog, change.to);
    if (a && b) friendships_.remove(*a, *b);
  }

  void operator()(const AddCheckin& checkin) {
    const UserId user = find_or_add(checkin.user);
    if (excluded_.drops(checkin.venue.category, checkin.count)) return;
    const std::optional<Spot> spot = map_.snap(*checkin.point);
    if (!spot) {
      if (off_map_++ == 0) first_off_map_ = &checkin;
      return;
    }
    const TimedVisit row{
        .place = patcher_.add_place({*spot, *checkin.point}),
        .venue = find_or_add_venue(checkin),
        .local_time = checkin.local_time,
        .offset = static_cast<int32_t>(checkin.local_time.value_or(0) - checkin.time.value_or(0)),
        .count = checkin.count};
    patcher_.visits(user).added.push_back(row);
    patcher_.count([&](Totals& totals) {
      totals.checkins += row.count;
      if (!row.local_time) return;
      if (totals.timed_checkins == 0) totals.first_time = totals.last_time = *row.local_time;
      totals.first_time = std::min(totals.first_time, *row.local_time);
      totals.last_time = std::max(totals.last_time, *row.local_time);
      totals.timed_checkins += row.count;
    });
  }

  void operator()(const RemoveCheckins& change) {
    std::optional<Period> period;
    if (change.from || change.until) {
      period = {change.from.value_or(INT64_MIN), change.until.value_or(INT64_MAX)};
    }
    if (change.user) {
      if (const auto user = find_user(reader_.catalog, *change.user))
        remove_checkins(*user, period);
      return;
    }
    for (uint32_t user = 0; user < totals().users && totals().timed_checkins > 0; ++user) {
      remove_checkins(UserId{user}, period);
    }
  }

  void operator()(const AddKeyword& change) {
    const UserId user = find_or_add(change.user);
    if (change.keyword.empty()) return;
    const auto known = find_keyword(reader_.catalog, change.keyword);
    const KeywordId keyword = known ? known->id : KeywordId{totals().keywords};
    if (!known) {
      catalog_.add_keyword(keyword, change.keyword);
      patcher_.count([](Totals& totals) { ++totals.keywords; });
    }
    set_keyword(user, keyword, true);
  }

  void operator()(const RemoveKeyword& change) {
    const auto user = find_user(reader_.catalog, change.user);
    const auto keyword = find_keyword(reader_.catalog, change.keyword);
    if (user && keyword) set_keyword(*user, keyword->id, false);
  }

  void operator()(const SetAttribute& change) {
    // Clearing is a removal, which must not bring back the id of someone who has left.
    const std::optional<UserId> user =
        change.value.empty() ? find_user(reader_.catalog, change.user) : find_or_add(change.user);
    if (user) catalog_.set_attribute(*user, change.column, change.value);
  }

  void operator()(const RemoveUser& change) {
    const auto user = find_user(reader_.catalog, change.user);
    if (!user) return;
    friendships_.remove_all(*user);
    remove_checkins(*user, std::nullopt);
    for (const KeywordId keyword : adjacency_.keywords(*user)) set_keyword(*user, keyword, false);
    catalog_.remove_user(*user, change.user);
    patcher_.social(*user).removed = true;
    patcher_.count([](Totals& totals) { ++totals.removed_users; });
  }

  std::vector<std::string> warnings() const {
    std::vector<std::string> found;
    if (!twin_.empty()) {
      found.push_back(fmt::format(
          "{} was made a new user, though one has the same id with its accents in another Unicode "
          "form. If they are one, remove the new user, and spell the id as the database has it.",
          quote(twin_)));
    }
    if (loops_ > 0) found.emplace_back("An arc from a user to themself was left out.");
    if (excluded_.dropped() > 0) {
      found.push_back(
          fmt::format("Check-ins of categories that the load excluded were left out: {}.",
                      excluded_.dropped()));
    }
    if (off_map_ == 0) return found;
    const RoadLayout& roads = reader_.manifest.roads;
    const Point point = *first_off_map_->point;
    found.push_back(fmt::format(
        "A check-in of {} at {} is further than {} from every road, and was left out{}.",
        quote(first_off_map_->user),
        roads.on_globe ? fmt::format("latitude {}, longitude {}", point.y, point.x)
                       : fmt::format("x {}, y {}", point.x, point.y),
        format_length(roads.snap_limit, roads.on_globe),
        off_map_ > 1 ? fmt::format(", with {} more", off_map_ - 1) : ""));
    return found;
  }

 private:
  const Totals& totals() const { return reader_.overlay->totals; }

  /// Whether a user has this id with its accents composed, or decomposed.
  bool has_twin(const std::string& id) const {
    if (std::ranges::all_of(id, [](unsigned char byte) { return byte < 0x80; })) return false;
    return std::ranges::any_of(std::array{utf8proc_NFC, utf8proc_NFD}, [&](auto normalise) {
      const std::unique_ptr<void, void (*)(void*)> form(
          normalise(reinterpret_cast<const utf8proc_uint8_t*>(id.c_str())), std::free);
      return form && find_user(reader_.catalog, static_cast<const char*>(form.get()));
    });
  }

  UserId find_or_add(const std::string& id) {
    if (const auto known = find_user(reader_.catalog, id)) return *known;
    if (twin_.empty() && has_twin(id)) twin_ = id;
    const UserId user{totals().users};
    catalog_.add_user(user, id);
    patcher_.count([](Totals& totals) { ++totals.users; });
    patcher_.social(user);  // marks them as changed, since no tree holds them
    return user;
  }

  VenueId find_or_add_venue(const AddCheckin& checkin) {
    const Venue& given = checkin.venue;
    if (given.id.empty() && given.name.empty() && given.category.empty()) return {};
    if (const auto known = find_venue(reader_.catalog, given.id)) {
      const VenueEntry entry = read_venue(reader_.catalog, *known);
      if (entry.name == given.name && entry.category == given.category) return *known;
    }
    const VenueId venue{totals().venues + 1};
    catalog_.add_venue(venue, {given.id, given.name, given.category, *checkin.point});
    patcher_.count([](Totals& totals) { ++totals.venues; });
    return venue;
  }

  void remove_checkins(UserId user, const std::optional<Period>& period) {
    uint64_t all = 0;
    uint64_t timed = 0;
    for (const TimedVisit& row : histories_.history(user)) {
      if (period && !period->holds(row)) continue;
      all += row.count;
      if (row.local_time) timed += row.count;
    }
    if (all == 0) return;
    patcher_.visits(user).remove(period);
    patcher_.count([&](Totals& totals) {
      totals.checkins -= all;
      totals.timed_checkins -= timed;
    });
  }

  void set_keyword(UserId user, KeywordId keyword, bool holds) {
    std::vector<KeywordId> keywords = adjacency_.keywords(user);
    const auto place = std::ranges::lower_bound(keywords, keyword);
    if (holds == (place != keywords.end() && *place == keyword)) return;
    if (holds) {
      keywords.insert(place, keyword);
    } else {
      keywords.erase(place);
    }
    SocialPatch& patch = patcher_.social(user);
    patch.sets_keywords = true;
    patch.keywords = std::move(keywords);
    if (catalog_.set_holder(keyword, user, holds) == 0) {
      patcher_.count([](Totals& totals) { ++totals.removed_keywords; });
    }
  }

  Reader& reader_;
  Patcher& patcher_;
  Friendships& friendships_;
  CatalogEditor catalog_;
  AdjacencyReader adjacency_{reader_};
  HistoryReader histories_{reader_};
  MapReader map_{reader_};
  ExcludedCategories excluded_{excluded_by_load(reader_.manifest)};
  uint64_t loops_ = 0;
  /// The first new id that looks like a known one.
  std::string twin_;
  uint64_t off_map_ = 0;
  const AddCheckin* first_off_map_ = nullptr;
};

}  // namespace

std::vector<std::string> apply_changes(const Transaction& transaction, Reader& reader,
                                       Patcher& patcher, Friendships& friendships) {
  Applier applier(reader, patcher, friendships);
  friendships.begin(reader);
  for (const Change& change : transaction) std::visit(applier, change);
  friendships.end();
  return applier.warnings();
}

}  // namespace kith
