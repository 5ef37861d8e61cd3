#include "engine/src/load/rows/actions.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <tuple>

#include "engine/src/ingest/degrees.h"

namespace kith {

TimedVisit ActionCollector::Action::when() const {
  if (clock == learn::kUnknownTime) return {};
  return {.local_time = clock, .offset = offset};
}

uint32_t ActionCollector::item_number(std::string_view id) {
  const uint32_t item = ids_.intern(id);
  items_.resize(ids_.size());
  return item;
}

void ActionCollector::add_action(UserId user, const ActionEntry& action) {
  const uint32_t item = item_number(action.item);
  items_[item].has_action = true;
  added_.emplace_back(
      user, Action{action.when.local_time.value_or(learn::kUnknownTime), action.when.offset, item});
  ++rows_;
}

void ActionCollector::add_item(std::string_view id, const Description& description) {
  Item& item = items_[item_number(id)];
  item.is_listed = true;
  if (!description.text.empty()) item.text = texts_.intern(description.text);
  if (!description.category.empty()) item.category = texts_.intern(description.category);
}

void ActionCollector::add_checkin(UserId user, const CheckinInput& checkin, bool on_globe) {
  if (is_shared_by_nobody(on_globe, checkin)) return;
  uint32_t item = 0;
  if (checkin.venue.empty()) {
    // No id holds a zero byte, so a point cannot be taken for one.
    const Point point{checkin.point.x + 0.0, checkin.point.y + 0.0};  // -0 becomes 0
    item = item_number(
        std::string(1, '\0').append(storage::text_of(std::as_bytes(std::span(&point, 1)))));
    // Of several categories the least counts, so that the order of the rows does not.
    uint32_t& category = items_[item].any_category;
    if (!checkin.category.empty() && (category == 0 || checkin.category < texts_[category])) {
      category = texts_.intern(checkin.category);
    }
  } else {
    item = item_number(checkin.venue);
  }
  items_[item].has_checkin = true;
  TimedVisit when;
  when.set_time(checkin.time, checkin.local_time);
  checkins_.push_back({learn::time_of(when), item, user});
  ++rows_;
}

uint64_t ActionCollector::finish(size_t users, const VenueTable& venues,
                                 ExcludedCategories& excluded) {
  for (uint32_t label = 1; label < venues.labels() && !items_.empty(); ++label) {
    const VenueTable::Label venue = venues.label(label);
    if (venue.own != label || venue.id.empty() || venue.category.empty()) continue;
    if (const auto item = ids_.find(venue.id)) {
      items_[*item].any_category = texts_.intern(venue.category);
    }
  }
  std::vector<bool> is_dropped(items_.size());
  for (size_t item = 0; item < items_.size(); ++item) {
    uint32_t& category = items_[item].any_category;
    if (items_[item].category != 0) category = items_[item].category;
    is_dropped[item] = category != 0 && excluded.drops(texts_[category]);
    if (is_dropped[item]) items_[item].has_action = false;
  }
  if (added_.empty()) return 0;
  actions_ = group_into_lists<Action>(users, [&](auto add) {
    for (const auto& [user, action] : added_) {
      if (!is_dropped[action.item]) add(number(user), action);
    }
  });
  return std::exchange(added_, {}).size() - actions_.items.size();
}

ActionCounts ActionCollector::counts() const {
  const auto is_stored = [](const Item& item) { return item.is_listed || item.has_action; };
  return {actions_.items.size(), static_cast<uint64_t>(std::ranges::count_if(items_, is_stored))};
}

bool ActionCollector::describes_nothing() const {
  const auto is_taken_up = [](const Item& item) { return item.has_action || item.has_checkin; };
  return std::ranges::any_of(items_, &Item::is_listed) &&
         std::ranges::any_of(items_, &Item::has_action) &&
         std::ranges::none_of(
             items_, [&](const Item& item) { return item.is_listed && is_taken_up(item); });
}

learn::ActionLog ActionCollector::take_log(size_t users) {
  learn::ActionLog log;
  std::vector<uint32_t>& next = log.items.starts;
  next.assign(users + 2, 0);
  const auto for_each_row = [&](auto visit) {
    for (uint32_t user = 0; user < actions_.size(); ++user) {
      for (const Action& action : actions_[user]) {
        visit(user, action.item, learn::time_of(action.when()));
      }
    }
    for (const Checkin& checkin : checkins_)
      visit(number(checkin.user), checkin.item, checkin.time);
  };
  for_each_row([&](uint32_t user, uint32_t, int64_t) { ++next[user + 2]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  log.items.items.resize(next.back());
  log.times.resize(next.back());
  for_each_row([&](uint32_t user, uint32_t item, int64_t time) {
    const uint32_t at = next[user + 1]++;
    log.items.items[at] = item;
    log.times[at] = time;
  });
  next.pop_back();
  std::exchange(checkins_, {});
  return log;
}

void ActionCollector::write(ActionWriter& writer, std::span<const UserId> former,
                            const Workers& workers) const {
  std::vector<ActionEntry> own;
  for (uint32_t user = 0; user < former.size() && !actions_.items.empty(); ++user) {
    workers.check_stop();
    own.clear();
    for (const Action& action : actions_[number(former[user])]) {
      own.push_back({ids_[action.item], action.when()});
    }
    // In order of time, a sliding window empties whole chunks.
    std::ranges::sort(own, {}, [](const ActionEntry& action) {
      return std::tie(action.when.local_time, action.when.offset, action.item);
    });
    writer.put_actions(UserId{user}, own);
  }
  std::vector<uint32_t> stored;
  for (uint32_t item = 0; item < items_.size(); ++item) {
    if (items_[item].is_listed || items_[item].has_action) stored.push_back(item);
  }
  std::ranges::sort(stored, {}, [&](uint32_t item) { return ids_[item]; });
  for (const uint32_t item : stored) {
    workers.check_stop();
    writer.put_item(ids_[item], {items_[item].is_listed, std::string(texts_[items_[item].text]),
                                 std::string(texts_[items_[item].category])});
  }
  writer.put_counts();
}

void ActionCollector::measure(LoadSizes& sizes) const {
  sizes.actions = rows_;
  sizes.items = ids_.size();
  sizes.descriptions = texts_.size();
  sizes.description_bytes = texts_.memory_bytes() / 2;
}

size_t ActionCollector::memory_bytes() const {
  return ids_.memory_bytes() + texts_.memory_bytes() + items_.size() * kBytesPerItem +
         added_.size() * kBytesPerAction + actions_.items.size() * sizeof(Action) +
         checkins_.size() * kBytesPerCheckin;
}

}  // namespace kith
