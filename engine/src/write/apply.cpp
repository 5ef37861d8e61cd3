#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <optional>
#include <set>
#include <utility>

#include "engine/src/ingest/degrees.h"
#include "engine/src/ingest/excluded_categories.h"
#include "engine/src/load/mistakes.h"
#include "engine/src/write/editor.h"
#include "kith/messages.h"
#include "storage/src/layout/catalog/catalog_editor.h"
#include "storage/src/layout/roads/road_map.h"
#include "storage/src/layout/social/adjacency.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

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
    // An arc that was only copied from its opposite gives way to one that is given.
    const bool was_copied = copied_.erase({from, to}) > 0;
    const bool is_new = friendships_.set_arc(from, to, influence, arc.keep_highest && !was_copied);
    if (is_new && reader_.manifest.settings.symmetric) copied_.emplace(to, from);
    if (copied_.contains({to, from}) && (is_new || arc.keep_highest)) {
      friendships_.set_arc(to, from, influence, true);
    }
  }

  void operator()(const RemoveFriendship& change) {
    const auto a = find(change.from);
    const auto b = find(change.to);
    if (a && b) friendships_.remove(*a, *b);
  }

  void operator()(const AddCheckin& checkin) {
    const UserId user = find_or_add(checkin.user);
    if (excluded_.drops(checkin.venue.category, checkin.count)) return;
    if (is_nowhere(reader_.manifest.roads.on_globe, *checkin.point)) {
      ++nowhere_;
      return;
    }
    const std::optional<Spot> spot = map_.snap(*checkin.point);
    if (!spot) {
      if (off_map_++ == 0) first_off_map_ = &checkin;
      return;
    }
    const auto& [id, name, category] = checkin.venue;
    const VenueEntry venue{id, name, category, *checkin.point};
    catalog_.add_visitor(user, venue);
    TimedVisit row{.place = patcher_.add_place({*spot, *checkin.point}),
                   .venue = find_or_add_venue(venue),
                   .count = checkin.count};
    row.set_time(checkin.time, checkin.local_time);
    patcher_.visits(user).added.push_back(row);
    patcher_.count([&](Totals& totals) {
      totals.checkins += row.count;
      totals.times.add(row);
    });
  }

  void operator()(const RemoveCheckins& change) {
    std::optional<Period> period;
    if (change.from || change.until) period = Period::between(change.from, change.until);
    if (change.user) {
      if (const auto user = find(*change.user)) remove_checkins(*user, period);
      return;
    }
    for (uint32_t user = 0; user < totals().users && totals().times.checkins > 0; ++user) {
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
    const auto user = find(change.user);
    const auto keyword = find_keyword(reader_.catalog, change.keyword);
    if (user && keyword) set_keyword(*user, keyword->id, false);
  }

  void operator()(const SetAttribute& change) {
    // Clearing is a removal, which must not bring back the id of someone who has left.
    const std::optional<UserId> user =
        change.value.empty() ? find(change.user) : find_or_add(change.user);
    if (user) catalog_.set_attribute(*user, change.column, change.value);
  }

  void operator()(const RemoveUser& change) {
    const auto user = find(change.user);
    if (!user) return;
    friendships_.remove_all(*user);
    remove_checkins(*user, std::nullopt);
    for (const KeywordId keyword : adjacency_.keywords(*user)) set_keyword(*user, keyword, false);
    catalog_.remove_user(*user, read_ids(reader_.catalog, {&*user, 1}).front());
    patcher_.change(*user, SocialPatch{.removed = true});
    patcher_.count([](Totals& totals) { ++totals.removed_users; });
  }

  std::vector<std::string> warnings() const {
    std::vector<std::string> found;
    if (nowhere_ > 0) {
      found.push_back(fmt::format(
          "Check-ins at latitude and longitude 0, 0, which means \"unknown\", were left out: {}.",
          nowhere_));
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

  /// As in a load, an id whose accents are composed and one whose accents are not are one user.
  std::optional<UserId> find(const std::string& id) const {
    std::optional<UserId> user = find_user(reader_.catalog, id);
    if (std::ranges::all_of(id, [](unsigned char byte) { return byte < 0x80; })) return user;
    for (const auto normalise : {utf8proc_NFC, utf8proc_NFD}) {
      if (user) break;
      const std::unique_ptr<void, void (*)(void*)> form(
          normalise(reinterpret_cast<const utf8proc_uint8_t*>(id.c_str())), std::free);
      if (form) user = find_user(reader_.catalog, static_cast<const char*>(form.get()));
    }
    return user;
  }

  UserId find_or_add(const std::string& id) {
    if (const auto known = find(id)) return *known;
    const UserId user{totals().users};
    catalog_.add_user(user, id);
    patcher_.count([](Totals& totals) { ++totals.users; });
    patcher_.change(user, SocialPatch{});  // marks them as changed, since no tree holds them
    return user;
  }

  VenueId find_or_add_venue(const VenueEntry& given) {
    if (given.id.empty() && given.name.empty() && given.category.empty()) return {};
    if (const auto known = find_venue(reader_.catalog, given.id)) {
      const VenueEntry entry = read_venue(reader_.catalog, *known);
      if (entry.name == given.name && entry.category == given.category) return *known;
    }
    const VenueId venue{totals().venues + 1};
    catalog_.add_venue(venue, given);
    patcher_.count([](Totals& totals) { ++totals.venues; });
    return venue;
  }

  void remove_checkins(UserId user, const std::optional<Period>& period) {
    uint64_t all = 0;
    TimeTally times;
    for (const TimedVisit& row : histories_.history(user)) {
      if (period && !period->holds(row)) continue;
      all += row.count;
      times.add(row);
    }
    if (all == 0) return;
    patcher_.visits(user).remove(period);
    patcher_.count([&](Totals& totals) {
      totals.checkins -= all;
      totals.times.remove(times);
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
    patcher_.change(user, SocialPatch{.sets_keywords = true, .keywords = std::move(keywords)});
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
  ExcludedCategories excluded_{reader_.manifest.settings.exclude_categories};
  uint64_t loops_ = 0;
  /// The arcs of this transaction's new friendships that are copies of their opposites.
  std::set<std::pair<UserId, UserId>> copied_;
  uint64_t nowhere_ = 0;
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
