// The catalog's entries on actions, items and the words of learnt topics. No search reads the first
// two, so they take no pages.
//
//   A user         how many chunks the user has, and then their latest actions
//   A user chunk   earlier actions, so that a commit rewrites only a few hundred bytes
//   I id           ItemEntry, for every item that is listed or was acted on
//   N              ActionCounts, unless they are 0
//   W word         what Mixer::Vocabulary gives for it, as floats
//
//   action = the item's id, 0 or 1 for whether it has a time, [its clock, its offset]
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "storage/src/base/fields.h"
#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/model/ids.h"
#include "storage/src/layout/topics/mixture.h"
#include "storage/src/layout/visits/timed_visit.h"

namespace kith {

struct ActionEntry {
  std::string_view item;
  /// Only its time is set.
  TimedVisit when;
};

struct ItemEntry {
  /// Whether it was given as an item, and not only acted on.
  bool is_listed = false;
  std::string text;
  std::string category;

  Description description() const { return {text, category}; }

  KITH_FIELDS(is_listed, text, category)
};

struct ActionCounts {
  uint64_t actions = 0;
  /// An item that has lost its last action counts until a compaction.
  uint64_t items = 0;
  /// The actions whose time is on a clock with no known offset.
  uint64_t only_clock = 0;

  /// `times` is 1 or -1.
  void add(const ActionEntry& action, int64_t times = 1) {
    actions += static_cast<uint64_t>(times);
    if (action.when.offset == TimedVisit::kOnlyClock) only_clock += static_cast<uint64_t>(times);
  }
  bool operator==(const ActionCounts&) const = default;

  KITH_FIELDS(actions, items, only_clock)
};

/// Call its functions in the order in which they stand, and before write_catalog(), as their keys
/// sort before all others. Each takes its keys ascending.
class ActionWriter {
 public:
  explicit ActionWriter(storage::CatalogWriter& catalog) : catalog_(catalog) {}

  void put_actions(UserId user, std::span<const ActionEntry> actions);
  void put_item(std::string_view id, const ItemEntry& item);
  void put_counts();
  void put_word(std::string_view word, std::span<const float> entry);

 private:
  storage::CatalogWriter& catalog_;
  ActionCounts counts_;
};

ActionCounts read_action_counts(storage::CatalogReader& catalog);
/// `visit` may not use `catalog`.
void for_each_action(storage::CatalogReader& catalog, UserId user,
                     const std::function<void(const ActionEntry&)>& visit);
/// In order of id.
void for_each_item(storage::CatalogReader& catalog,
                   const std::function<void(std::string_view id, const ItemEntry&)>& visit);
std::optional<ItemEntry> find_item(storage::CatalogReader& catalog, std::string_view id);
/// A venue is an item too. Its category counts where the item of its id has none.
std::optional<ItemEntry> find_item_or_venue(storage::CatalogReader& catalog, std::string_view id);
/// In ascending order, each with what Mixer::Vocabulary gives for it.
void for_each_word(const LearntModel& model, storage::CatalogReader& catalog,
                   const std::function<void(std::string_view, std::span<const float>)>& visit);
/// Both arguments must outlive it.
Mixer stored_mixer(const LearntModel& model, storage::CatalogReader& catalog);

class ActionEditor {
 public:
  /// As in CatalogEditor.
  using Store = std::function<void(const std::string& key, const std::string& edit)>;

  ActionEditor(storage::CatalogReader& catalog, Store store)
      : catalog_(catalog), store_(std::move(store)) {}

  void add_action(UserId user, const ActionEntry& action);
  void remove_actions(UserId user, const std::function<bool(const ActionEntry&)>& matches);
  void set_item(std::string_view id, const ItemEntry& item);

 private:
  void put(const std::string& key, std::string_view value);
  void put_counts(const ActionCounts& counts);

  storage::CatalogReader& catalog_;
  Store store_;
};

}  // namespace kith
