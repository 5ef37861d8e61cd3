// A load's actions and items, and where influence is to be learnt, its check-ins as actions too.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/src/common/interner.h"
#include "engine/src/ingest/excluded_categories.h"
#include "engine/src/ingest/venue_table.h"
#include "engine/src/learn/action_log.h"
#include "engine/src/load/resources/memory_plan.h"
#include "storage/src/base/workers.h"
#include "storage/src/layout/topics/action_entries.h"

namespace kith {

class ActionCollector {
 public:
  /// What it holds for each action, and for each check-in, at its peak.
  static constexpr size_t kBytesPerAction = 40;
  static constexpr size_t kBytesPerCheckin = 16;
  static constexpr size_t kBytesPerItem = 32;

  ActionCollector() { texts_.intern(""); }

  void add_action(UserId user, const ActionEntry& action);
  /// Each part that is not empty replaces the item's.
  void add_item(std::string_view id, const Description& description);
  /// A check-in is an action on its venue, or on its point if it names none. It is not stored here.
  void add_checkin(UserId user, const CheckinInput& checkin, bool on_globe);

  /// Gives venues their categories, and drops the actions on items of excluded categories. Returns
  /// how many those were. No row may follow.
  uint64_t finish(size_t users, const VenueTable& venues, ExcludedCategories& excluded);

  const Interner& ids() const { return ids_; }
  Description description_of(uint32_t item) const {
    return {texts_[items_[item].text], texts_[items_[item].any_category]};
  }
  ActionCounts counts() const;
  /// Whether there are descriptions and something to describe, but none is of anything acted on.
  bool describes_nothing() const;
  /// Calls visit(user, item) for each action that is no check-in.
  template <class Visit>
  void for_each_action(Visit visit) const {
    for (uint32_t user = 0; user < actions_.size(); ++user) {
      for (const Action& action : actions_[user]) visit(UserId{user}, action.item);
    }
  }
  /// The actions and the check-ins. It frees the latter.
  learn::ActionLog take_log(size_t users);
  /// `former` has each stored user's number here.
  void write(ActionWriter& writer, std::span<const UserId> former, const Workers& workers) const;

  /// Actions and check-ins.
  uint64_t rows() const { return rows_; }
  /// Sets the sizes that the learner's memory depends on.
  void measure(LoadSizes& sizes) const;
  size_t memory_bytes() const;

 private:
  struct Action {
    int64_t clock = learn::kUnknownTime;
    int32_t offset = 0;
    uint32_t item = 0;

    TimedVisit when() const;
  };
  struct Checkin {
    int64_t time = 0;
    uint32_t item = 0;
    UserId user{};
  };
  /// The texts are numbers in `texts_`.
  struct Item {
    uint32_t text = 0;
    uint32_t category = 0;
    /// Its own, or else that of its venue or its point.
    uint32_t any_category = 0;
    bool is_listed = false;
    bool has_action = false;
    bool has_checkin = false;
  };

  uint32_t item_number(std::string_view id);

  Interner ids_;
  Interner texts_;
  std::vector<Item> items_;
  std::deque<std::pair<UserId, Action>> added_;
  std::deque<Checkin> checkins_;
  /// By user, once finish() has grouped `added_`.
  Lists<Action> actions_;
  uint64_t rows_ = 0;
};

}  // namespace kith
