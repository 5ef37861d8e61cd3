// Changes to the entries that catalog_entries.h and venue_entries.h list.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "storage/src/layout/catalog/catalog_entries.h"
#include "storage/src/layout/catalog/venue_entries.h"

namespace kith {

class CatalogEditor {
 public:
  /// Records an edit, coded as in storage::CatalogEdits. The editor's reader must see it at once.
  using Store = std::function<void(const std::string& key, const std::string& edit)>;

  CatalogEditor(storage::CatalogReader& catalog, Store store)
      : catalog_(catalog), store_(std::move(store)) {}

  /// `user` is the next number.
  void add_user(UserId user, std::string_view id);
  /// The user's number keeps an empty id. The caller has already removed their keywords.
  void remove_user(UserId user, std::string_view id);

  /// `keyword` is the next number. It is found only once it has a holder.
  void add_keyword(KeywordId keyword, std::string_view folded);
  /// `holds` must differ from what is stored. Returns how many holders the keyword then has.
  uint32_t set_holder(KeywordId keyword, UserId user, bool holds);

  void set_attribute(UserId user, std::string_view column, std::string_view value);

  /// Only where keywords are learnt.
  void set_given(UserId user, const std::string& folded, bool is_given);

  void set_offset(std::string_view source, uint64_t offset);
  void add_place(Point point, PlaceId place);

  /// Replaces an entry, or adds it if `venue` is the next number. `entry` does not point into the
  /// catalog.
  void set_venue(VenueId venue, const VenueEntry& entry);
  /// With no numbers, the id and its visitors are forgotten.
  void set_venue_numbers(std::string_view id, const VenueNumbers& numbers);
  /// Calls change(visitors), and stores the result if it differs.
  void change_visitors(const std::string& key, const std::function<void(VenueVisitors&)>& change);

 private:
  /// Empty if there is no such entry.
  std::string value_of(const std::string& key);
  void put(const std::string& key, std::string_view value);
  void erase(const std::string& key) { store_(key, {}); }

  storage::CatalogReader& catalog_;
  Store store_;
};

}  // namespace kith
