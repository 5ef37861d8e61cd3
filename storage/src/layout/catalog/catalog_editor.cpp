#include "storage/src/layout/catalog/catalog_editor.h"

#include <algorithm>

#include "storage/src/layout/catalog/catalog_keys.h"
#include "storage/src/layout/model/categories.h"
#include "storage/src/layout/model/text.h"

namespace kith {

using namespace catalog_keys;
using storage::serialize;

std::string CatalogEditor::value_of(const std::string& key) {
  return std::string(catalog_.get(key).value_or(""));
}

void CatalogEditor::put(const std::string& key, std::string_view value) {
  store_(key, std::string(1, storage::kEntryPut).append(value));
}

void CatalogEditor::add_user(UserId user, std::string_view id) {
  put(text_key(Section::UserNumber, id), serialize(user));
  const std::string key = number_key(Section::Ids, {number(user) / kIdsPerGroup});
  put(key, value_of(key) + serialize(std::string(id)));
}

void CatalogEditor::remove_user(UserId user, std::string_view id) {
  erase(text_key(Section::UserNumber, id));
  for (const Section section : {Section::Attributes, Section::GivenKeywords}) {
    const std::string own = number_key(section, {number(user)});
    if (catalog_.get(own)) erase(own);
  }

  const std::string key = number_key(Section::Ids, {number(user) / kIdsPerGroup});
  const std::string before = value_of(key);
  storage::ByteWriter group;
  for (storage::ByteReader in(storage::bytes_of(before)); !in.done();) {
    const std::string_view next = in.text();
    group.text(next == id ? "" : next);
  }
  put(key, storage::text_of(group.bytes()));
}

void CatalogEditor::add_keyword(KeywordId keyword, std::string_view folded) {
  put(number_key(Section::KeywordText, {number(keyword)}), folded);
}

uint32_t CatalogEditor::set_holder(KeywordId keyword, UserId user, bool holds) {
  constexpr uint32_t kRange = kUsersPerBitmap;
  const std::string key = number_key(Section::Bitmap, {number(keyword), number(user) / kRange});
  std::string bits(kRange / 8, '\0');
  if (const auto stored = catalog_.get(key)) {
    storage::ByteReader in(storage::bytes_of(*stored));
    const uint64_t first = in.varint();
    const std::string_view part = storage::text_of(in.raw(in.remaining()));
    if (first > bits.size() || part.size() > bits.size() - first) {
      storage::throw_malformed("a keyword's bitmap is too long");
    }
    bits.replace(first, part.size(), part);
  }
  char& byte = bits[number(user) % kRange / 8];
  const int bit = 1 << (number(user) % 8);
  byte = static_cast<char>(holds ? byte | bit : byte & ~bit);
  if (const size_t first = bits.find_first_not_of('\0'); first != std::string::npos) {
    put(key, serialize(first) + bits.substr(first, bits.find_last_not_of('\0') + 1 - first));
  } else {
    erase(key);
  }

  const std::string text = read_keyword_text(catalog_, keyword);
  const uint32_t before = find_keyword(catalog_, text).value_or(KeywordEntry{}).holders;
  const uint32_t holders = holds ? before + 1 : before - 1;
  if (holders == 0) {
    erase(text_key(Section::KeywordNumber, text));
    return 0;
  }
  put(text_key(Section::KeywordNumber, text), serialize(KeywordEntry{keyword, holders}));
  return holders;
}

void CatalogEditor::set_attribute(UserId user, std::string_view column, std::string_view value) {
  CatalogNotes notes = read_notes(catalog_);
  std::vector<std::string>& columns = notes.attribute_columns;
  const auto position = static_cast<size_t>(std::ranges::find(columns, column) - columns.begin());
  if (position == columns.size()) {
    if (value.empty()) return;
    columns.emplace_back(column);
    put(text_key(Section::Notes, ""), serialize(notes));
  }
  std::vector<std::string> values = read_attributes(catalog_, user);
  values.resize(columns.size());
  values[position] = value;
  const std::string key = number_key(Section::Attributes, {number(user)});
  if (std::ranges::all_of(values, [](const std::string& one) { return one.empty(); })) {
    erase(key);
    return;
  }
  put(key, serialize(values));
}

void CatalogEditor::set_given(UserId user, const std::string& folded, bool is_given) {
  std::vector<std::string> given = read_given_keywords(catalog_, user);
  if (is_given == (std::ranges::count(given, folded) > 0)) return;
  if (is_given) {
    given.push_back(folded);
  } else {
    std::erase(given, folded);
  }
  put(number_key(Section::GivenKeywords, {number(user)}), serialize(given));
}

void CatalogEditor::set_offset(std::string_view source, uint64_t offset) {
  put(text_key(Section::Offset, source), serialize(offset));
}

void CatalogEditor::add_place(Point point, PlaceId place) {
  put(point_key(Section::NewPlace, point), serialize(place));
}

void CatalogEditor::set_venue(VenueId venue, const VenueEntry& entry) {
  for (const std::string_view level : levels_of(entry.category)) {
    const std::string key = text_key(Section::CategoryLevel, fold(level));
    if (!catalog_.get(key)) put(key, {});
  }
  const uint32_t position = number(venue) - 1;
  const std::string key = number_key(Section::Venues, {position / kVenuesPerGroup});
  const std::string before = value_of(key);
  storage::ByteReader in(storage::bytes_of(before));
  storage::ByteWriter group;
  for (uint32_t kept = position % kVenuesPerGroup; kept > 0; --kept)
    VenueEntry::decode(in).encode(group);
  entry.encode(group);
  if (!in.done()) VenueEntry::decode(in);
  group.raw(in.raw(in.remaining()));
  put(key, storage::text_of(group.bytes()));
}

void CatalogEditor::set_venue_numbers(std::string_view id, const VenueNumbers& numbers) {
  if (!numbers.all.empty()) return put(text_key(Section::VenueNumber, id), numbers.encode());
  erase(text_key(Section::VenueNumber, id));
  erase(visitors_key(id, {}));
}

void CatalogEditor::change_visitors(const std::string& key,
                                    const std::function<void(VenueVisitors&)>& change) {
  const std::optional<VenueVisitors> before = read_visitors(catalog_, key);
  // A load stores no entry for a venue with one visitor.
  VenueVisitors visitors = before.value_or(VenueVisitors(VenueVisitors::Others::PerhapsOne));
  change(visitors);
  if (visitors != before) put(key, storage::text_of(visitors.encode().bytes()));
}

}  // namespace kith
