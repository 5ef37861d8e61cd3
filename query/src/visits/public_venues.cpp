// The catalog lists a few visitors of each venue, which nearly always settles the matter. Where it
// does not, as in a database of format 2, everyone's check-ins are read once.
#include "query/src/visits/public_venues.h"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "storage/src/layout/catalog/venue_entries.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/model/categories.h"
#include "storage/src/layout/model/text.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

using Others = VenueVisitors::Others;

class VisitorCount {
 public:
  VisitorCount(Reader& reader, Budget& budget)
      : reader_(reader), budget_(budget), histories_(reader), checkins_(reader) {}

  std::set<std::string> run(std::span<const std::string> keys) {
    for (const std::string& key : keys) take_listed(key);
    for (const UserId user : to_recheck_) count_visits_of(user);
    if (std::ranges::any_of(venues_,
                            [](const auto& venue) { return venue.second.is_in_doubt(); })) {
      for (uint32_t user = 0; user < reader_.manifest.social.users; ++user) {
        count_visits_of(UserId{user});
      }
    }
    std::set<std::string> found;
    for (const auto& [key, venue] : venues_) {
      if (venue.has_enough(0) && !venue.certain.is_home()) found.insert(key);
    }
    return found;
  }

 private:
  struct Tally {
    VenueVisitors certain;
    Others unlisted = Others::Many;

    bool has_enough(size_t more) const {
      return certain.listed().size() + more >= VenueVisitors::kPublic;
    }
    bool is_in_doubt() const {
      return !has_enough(0) &&
             (unlisted == Others::Many || (unlisted == Others::PerhapsOne && has_enough(1)));
    }
  };
  /// What a check-in's venue number tells.
  struct Named {
    bool has_id = false;
    bool is_home = false;
    /// Null unless it has an id that is asked about.
    Tally* tally = nullptr;
  };

  void take_listed(const std::string& key) {
    budget_.watch(3000);
    if (!reader_.manifest.history.lists_visitors) {
      venues_.try_emplace(key);
      return;
    }
    const std::optional<VenueVisitors> stored = read_visitors(reader_.catalog, key);
    if (!stored || stored->is_home()) return;
    Tally& tally = venues_[key];
    tally.unlisted = stored->others();
    for (const UserId user : stored->listed()) {
      if (number(user) >= reader_.manifest.social.users) {
        storage::throw_malformed("a venue has an unknown visitor");
      }
      if (has_lost_checkins(user)) {
        to_recheck_.insert(user);
      } else {
        tally.certain.add(user, false);
      }
    }
  }

  bool has_lost_checkins(UserId user) const {
    if (reader_.overlay == nullptr) return false;
    VisitPatch scratch;
    const VisitPatch* patch = reader_.overlay->visit_counts(reader_.pages, user, scratch);
    return patch != nullptr && patch->has_removals();
  }

  void count_visits_of(UserId user) {
    budget_.watch(1000);
    for (const TimedVisit& row : histories_.history(user)) {
      budget_.watch(200);
      const Named& venue = named(row.venue);
      Tally* tally =
          venue.has_id ? venue.tally : find(visitors_key("", checkins_.point(row.place)));
      if (tally != nullptr) tally->certain.add(user, venue.is_home);
    }
  }

  const Named& named(VenueId venue) {
    const auto [known, is_new] = named_.try_emplace(venue);
    if (!is_new) return known->second;
    const VenueEntry entry = read_venue(reader_.catalog, venue);
    const bool has_id = !entry.id.empty();
    Tally* tally = has_id ? find(visitors_key(entry.id, {})) : nullptr;
    const bool matters = !has_id || tally != nullptr;
    return known->second = {has_id, matters && names_a_home(entry.category), tally};
  }

  Tally* find(const std::string& key) {
    const auto venue = venues_.find(key);
    return venue != venues_.end() ? &venue->second : nullptr;
  }

  Reader& reader_;
  Budget& budget_;
  HistoryReader histories_;
  CheckinReader checkins_;
  /// The venues that may be public, by key.
  std::map<std::string, Tally> venues_;
  std::set<UserId> to_recheck_;
  std::unordered_map<VenueId, Named> named_;
};

}  // namespace

std::set<std::string> public_venues(Reader& reader, std::span<const std::string> keys,
                                    Budget& budget) {
  return VisitorCount(reader, budget).run(keys);
}

bool is_public_venue(Reader& reader, std::string_view id) {
  const std::string key = visitors_key(id, {});
  Budget unlimited;
  return !public_venues(reader, {&key, 1}, unlimited).empty();
}

std::optional<ItemEntry> find_asked_item(Reader& reader, std::string_view id) {
  id = trim(id);
  if (reader.hides_private_venues && find_venue(reader.catalog, id) &&
      !is_public_venue(reader, id)) {
    return std::nullopt;
  }
  return find_item_or_venue(reader.catalog, id);
}

}  // namespace kith
