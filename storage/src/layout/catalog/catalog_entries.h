// What the catalog holds. A key is a letter and then text, or big-endian numbers.
//
//   a user            the user's value in each metadata column
//   b keyword range   a bitmap of the keyword's holders among 4,096 consecutive users
//   g user            the user's given keywords, where the others are learnt
//   i id              the user's number
//   k keyword text    the keyword's number, and how many users have it
//   n group           the ids of 64 consecutive users, so that a community's are in few values
//   o source          the offset that commits have advanced the source to
//   p x y             the place that commits have given this point; only layers have these
//   t keyword         the keyword's text
//   z                 CatalogNotes
//
// topics/action_entries.h has the capital letters.
// venue_entries.h has c, u and v, and venue_visitors.h has w.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "storage/src/base/fields.h"
#include "storage/src/catalog/catalog.h"
#include "storage/src/layout/catalog/venue_entries.h"
#include "storage/src/layout/model/ids.h"

namespace kith {

/// Facts that no query needs. The load's timings are kept here, since in the page file they would
/// make two loads of one input differ.
struct CatalogNotes {
  struct Stage {
    std::string name;
    double seconds = 0;

    KITH_FIELDS(name, seconds)
  };
  std::vector<std::string> attribute_columns;
  std::vector<Stage> stages;

  KITH_FIELDS(attribute_columns, stages)
};

/// By source.
using Offsets = std::map<std::string, uint64_t>;

struct CatalogContents {
  uint32_t users = 0;
  uint32_t keywords = 0;
  std::function<std::string_view(UserId)> id_of;
  /// Already folded.
  std::function<std::string_view(KeywordId)> text_of;
  std::function<std::span<const KeywordId>(UserId)> keywords_of;
  /// A value for each column, or none. Called once a user, ascending, if there are any columns.
  std::function<std::vector<std::string>(UserId)> attributes_of;
  CatalogNotes notes;
  VenueContents venues;
  /// Null unless keywords are learnt. Folded.
  std::function<std::vector<std::string>(UserId)> given_keywords_of;
  Offsets offsets;
};

/// Puts every entry. The caller finishes the writer.
void write_catalog(storage::CatalogWriter& catalog, const CatalogContents& contents);

struct KeywordEntry {
  KeywordId id{};
  uint32_t holders = 0;

  KITH_FIELDS(id, holders)
};

std::optional<UserId> find_user(storage::CatalogReader& catalog, std::string_view id);
/// Drops the spaces around `id`, and throws UnknownUser where find_user finds nobody.
UserId require_user(storage::CatalogReader& catalog, std::string_view id);
/// In the order given, and cheapest when that ascends.
std::vector<std::string> read_ids(storage::CatalogReader& catalog, std::span<const UserId> users);
/// A value for each column, or none. Columns that changes have added may be missing at the end.
std::vector<std::string> read_attributes(storage::CatalogReader& catalog, UserId user);
std::optional<KeywordEntry> find_keyword(storage::CatalogReader& catalog, std::string_view folded);
std::string read_keyword_text(storage::CatalogReader& catalog, KeywordId keyword);
/// Only where keywords are learnt does the catalog list the given ones.
std::vector<std::string> read_given_keywords(storage::CatalogReader& catalog, UserId user);

/// Visits the ids that begin with `prefix`, in the order of their bytes from `from` on, until
/// `visit` returns false.
void for_each_id(const storage::CatalogReader& catalog, std::string_view prefix,
                 std::string_view from, const std::function<bool(std::string_view, UserId)>& visit);
/// Visits the users who have metadata, with what read_attributes() gives.
void for_each_described(const storage::CatalogReader& catalog,
                        const std::function<void(UserId, std::span<const std::string>)>& visit);

std::optional<uint64_t> find_offset(storage::CatalogReader& catalog, std::string_view source);
Offsets read_offsets(const storage::CatalogReader& catalog);

std::optional<PlaceId> find_new_place(storage::CatalogReader& catalog, Point point);

CatalogNotes read_notes(storage::CatalogReader& catalog);

/// Tells whether a user has any of some keywords. It reads the bitmaps of only the ranges that it
/// is asked about.
class KeywordBitmaps {
 public:
  KeywordBitmaps(storage::CatalogReader& catalog, std::span<const KeywordId> keywords)
      : catalog_(catalog), keywords_(keywords) {}

  bool holds(UserId user);

 private:
  storage::CatalogReader& catalog_;
  std::span<const KeywordId> keywords_;
  std::unordered_map<uint32_t, std::vector<uint8_t>> union_by_range_;
};

}  // namespace kith
