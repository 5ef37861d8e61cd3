
#include <algorithm>
#include <array>
#include <vector>

#include "engine/src/check/read_network.h"
#include "engine/src/check/verify.h"
#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/visits/history.h"

namespace kith {
namespace {

void verify_changed_lists(const Network& network, const Totals& totals) {
  const Lists<UserId>& friends = network.social.friends;
  require_sound(friends.items.size() == 2 * totals.friendships,
                "its changes leave a wrong count of friendships");
  for (uint32_t user = 0; user < friends.size(); ++user) {
    const std::span<const UserId> own = friends[user];
    const auto is_mutual = [&](UserId other) {
      return number(other) != user &&
             std::ranges::binary_search(friends[number(other)], UserId{user});
    };
    require_sound(
        std::ranges::adjacent_find(own) == own.end() && std::ranges::all_of(own, is_mutual),
        "a changed friendship is not once in each of its users' lists");
  }
}

void verify_changed_visits(Reader& reader, Budget& budget) {
  const Totals& totals = reader.overlay->totals;
  HistoryReader histories(reader);
  uint64_t all = 0;
  uint64_t uncounted = 0;
  TimeTally times;
  for (uint32_t user = 0; user < totals.users; ++user) {
    budget.watch(1000);
    for (const TimedVisit& row : histories.history(UserId{user})) {
      all += row.count;
      times.add(row);
    }
    for (const TimedVisit& row : histories.uncounted(UserId{user})) {
      uncounted += row.count;
      times.add(row);
    }
  }
  require_sound(
      all == totals.checkins && uncounted == totals.uncounted && times.has_counts_of(totals.times),
      "its changes leave a wrong count of check-ins");
  for (uint32_t venue = 1; venue <= totals.venues; ++venue)
    read_venue(reader.catalog, VenueId{venue});
}

void verify_changed_catalog(Reader& reader, const Network& network, Budget& budget) {
  const UserPositions positions(reader);
  for (const UserId user : reader.overlay->changed_users()) {
    budget.watch(5000);
    const std::string id = read_ids(reader.catalog, std::array{user}).front();
    require_sound(positions.is_removed(user)
                      ? id.empty() && read_attributes(reader.catalog, user).empty()
                      : find_user(reader.catalog, id) == user,
                  "a changed user's id and number do not lead to each other");
  }
  std::vector<std::vector<UserId>> holders(reader.overlay->totals.keywords);
  for (uint32_t position = 0; position < positions.size(); ++position) {
    for (const KeywordId keyword : network.keywords[position]) {
      holders[number(keyword)].push_back(positions.user_at(position));
    }
  }
  for (uint32_t next = 0; next < holders.size(); ++next) {
    budget.watch(5000);
    const std::array keyword{KeywordId{next}};
    const auto entry = find_keyword(reader.catalog, read_keyword_text(reader.catalog, keyword[0]));
    KeywordBitmaps bitmaps(reader.catalog, keyword);
    require_sound(
        holders[next].size() == (entry && entry->id == keyword[0] ? entry->holders : 0) &&
            std::ranges::all_of(holders[next], [&](UserId user) { return bitmaps.holds(user); }),
        "the catalog and the users disagree on a changed keyword");
  }
}

}  // namespace

void verify_changes(Reader& reader, Budget& budget, const Workers& workers) {
  const Network network = read_network(reader, workers);
  verify_changed_lists(network, reader.overlay->totals);
  verify_truss_numbers(network.social, workers);
  verify_changed_visits(reader, budget);
  verify_changed_catalog(reader, network, budget);
  constexpr size_t kSampledUsers = 200;
  verify_friend_distances(reader, budget, reader.overlay->users_with_visit_patches(),
                          kSampledUsers);
}

}  // namespace kith
