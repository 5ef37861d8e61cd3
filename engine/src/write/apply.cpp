#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>
#include <utility>

#include "engine/src/ingest/excluded_categories.h"
#include "engine/src/load/rows/histories.h"
#include "engine/src/write/editor.h"
#include "engine/src/write/venue_editor.h"
#include "storage/src/layout/social/adjacency.h"
#include "storage/src/layout/topics/action_entries.h"

namespace kith {
namespace {

CatalogEditor::Store store_in(Patcher& patcher) {
  return [&patcher](const std::string& key, const std::string& edit) {
    patcher.edit_catalog(key, edit);
  };
}

/// The arc's values for the given topics, and for the learnt ones too if it names any. One that
/// waited for a compaction may name learnt topics that are no more, and those are passed over.
std::vector<double> influence_of(const SetArc& arc, const Manifest& manifest) {
  const std::vector<std::string>& topics = manifest.social.topics;
  std::vector<double> influence(topics.size() - manifest.model.topics.size());
  auto topic = topics.begin();
  for (const auto& [name, probability] : arc.influence) {
    // The names are nearly always in the topics' own order.
    topic = std::find(topic, topics.end(), name);
    if (topic == topics.end()) topic = std::ranges::find(topics, name);
    if (topic == topics.end()) continue;
    const auto number = static_cast<size_t>(topic - topics.begin());
    if (number >= influence.size()) influence.resize(topics.size());
    influence[number] = probability;
  }
  return influence;
}

class Applier {
 public:
  Applier(Reader& reader, Patcher& patcher, Friendships& friendships)
      : reader_(reader),
        patcher_(patcher),
        friendships_(friendships),
        catalog_(reader.catalog, store_in(patcher)),
        actions_(reader.catalog, store_in(patcher)) {}

  void operator()(const SetArc& arc) {
    const UserId from = find_or_add(arc.from);
    const UserId to = find_or_add(arc.to);
    if (from == to) {
      ++loops_;
      return;
    }
    const std::vector<double> influence = influence_of(arc, reader_.manifest);
    // An arc that was only copied from its opposite gives way to one that is given.
    const bool was_copied = copied_.erase({from, to}) > 0;
    const bool is_new = friendships_.set_arc(from, to, influence, arc.keep_highest && !was_copied);
    if (is_new && arc.symmetric == true) copied_.emplace(to, from);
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
    const std::optional<VenueId> venue = venues_.entry_for(checkin);
    if (!venue) return;
    visits_.add(user, visit_of({.point = *checkin.point,
                                .count = checkin.count,
                                .time = checkin.time,
                                .local_time = checkin.local_time},
                               number(*venue)));
    if (checkin.time && !checkin.local_time && !checkin.timestamp) {
      patcher_.count([](Totals& totals) { totals.times.has_unix_times = true; });
    }
  }

  void operator()(const RemoveCheckins& change) {
    std::optional<Period> period;
    if (change.from || change.until) period = Period::between(change.from, change.until);
    if (change.user) {
      if (const auto user = find(*change.user)) visits_.remove(*user, period);
      return;
    }
    visits_.remove_from_all(period.value());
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
    if (reader_.manifest.settings.learnt_keywords) catalog_.set_given(user, change.keyword, true);
  }

  void operator()(const RemoveKeyword& change) {
    const auto user = find(change.user);
    const auto keyword = find_keyword(reader_.catalog, change.keyword);
    if (!user || !keyword) return;
    set_keyword(*user, keyword->id, false);
    catalog_.set_given(*user, change.keyword, false);
  }

  void operator()(const SetAttribute& change) {
    // Clearing is a removal, which must not bring back the id of someone who has left.
    const std::optional<UserId> user =
        change.value.empty() ? find(change.user) : find_or_add(change.user);
    if (user) catalog_.set_attribute(*user, change.column, change.value);
  }

  void operator()(const RemoveUser& change) {
    patcher_.count([](Totals& totals) { totals.has_erasures = true; });
    const auto user = find(change.user);
    if (!user) return;
    friendships_.remove_all(*user);
    visits_.remove(*user, std::nullopt);
    actions_.remove_actions(*user, [](const ActionEntry&) { return true; });
    for (const KeywordId keyword : adjacency_.keywords(*user)) set_keyword(*user, keyword, false);
    catalog_.remove_user(*user, read_ids(reader_.catalog, {&*user, 1}).front());
    patcher_.change(*user, SocialPatch{.removed = true});
    patcher_.count([](Totals& totals) { ++totals.removed_users; });
  }

  void operator()(const SetVenue& change) {
    venues_.set(change);
    if (change.category && is_excluded(change.venue, 0))
      (*this)(RemoveActions{.item = change.venue});
  }

  void operator()(const RemoveVenue& change) { venues_.remove(change.venue); }

  void operator()(const AddAction& change) {
    const UserId user = find_or_add(change.user);
    if (is_excluded(change.item, 1)) return;
    ActionEntry action{change.item};
    action.when.set_time(change.when.time, change.when.local_time);
    actions_.add_action(user, action);
  }

  void operator()(const RemoveActions& change) {
    if (change.item && !find_item(reader_.catalog, *change.item)) return;
    const Period period = Period::between(change.from, change.until);
    const auto matches = [&](const ActionEntry& action) {
      return (!change.item || action.item == *change.item) &&
             ((!change.from && !change.until) || period.holds(action.when));
    };
    if (change.user) {
      if (const auto user = find(*change.user)) actions_.remove_actions(*user, matches);
      return;
    }
    for (uint32_t user = 0; user < totals().users; ++user)
      actions_.remove_actions(UserId{user}, matches);
  }

  void operator()(const SetItem& change) {
    ItemEntry item = find_item(reader_.catalog, change.item).value_or(ItemEntry());
    if (change.category && excluded_.drops(*change.category)) {
      (*this)(RemoveActions{.item = change.item});
    }
    actions_.set_item(change.item, {true, change.text.value_or(item.text),
                                    change.category.value_or(item.category)});
  }

  void operator()(const Advance& change) {
    if (find_offset(reader_.catalog, change.source) < change.offset)
      catalog_.set_offset(change.source, change.offset);
  }

  void operator()(const Expect& /*change*/) {}

  /// Returns the warnings.
  std::vector<std::string> finish() {
    std::vector<std::string> warnings;
    if (loops_ > 0) warnings.emplace_back("An arc from a user to themself was left out.");
    if (venues_.excluded() > 0) {
      warnings.push_back(
          fmt::format("Check-ins of excluded categories were left out: {}.", venues_.excluded()));
    }
    if (excluded_.dropped() > 0) {
      warnings.push_back(fmt::format("Actions on items of excluded categories were left out: {}.",
                                     excluded_.dropped()));
    }
    visits_.finish(warnings);
    return warnings;
  }

 private:
  const Totals& totals() const { return reader_.overlay->totals; }

  std::optional<UserId> find(const std::string& id) const { return find_user(reader_.catalog, id); }

  /// Counts `actions` as left out if the item, or else its venue, has an excluded category.
  bool is_excluded(const std::string& id, uint32_t actions) {
    if (excluded_.is_empty()) return false;
    const std::optional<ItemEntry> item = find_item_or_venue(reader_.catalog, id);
    return item && excluded_.drops(item->category, actions);
  }

  UserId find_or_add(const std::string& id) {
    if (const auto known = find(id)) return *known;
    const UserId user{totals().users};
    catalog_.add_user(user, id);
    patcher_.count([](Totals& totals) { ++totals.users; });
    patcher_.change(user, SocialPatch{});  // marks them as changed, since no tree holds them
    return user;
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
  ActionEditor actions_;
  ExcludedCategories excluded_{reader_.manifest.settings.exclude_categories};
  AdjacencyReader adjacency_{reader_};
  VisitEditor visits_{reader_, patcher_, catalog_};
  VenueEditor venues_{reader_, patcher_, catalog_, visits_};
  uint64_t loops_ = 0;
  /// The arcs of this transaction's new friendships that are copies of their opposites.
  std::set<std::pair<UserId, UserId>> copied_;
};

}  // namespace

std::vector<std::string> apply_changes(const Transaction& transaction, Reader& reader,
                                       Patcher& patcher, Friendships& friendships) {
  Applier applier(reader, patcher, friendships);
  friendships.begin(reader);
  for (const Change& change : transaction) std::visit(applier, change);
  friendships.end();
  return applier.finish();
}

}  // namespace kith
