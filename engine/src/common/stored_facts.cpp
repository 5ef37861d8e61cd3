#include "engine/src/common/stored_facts.h"

#include <algorithm>
#include <utility>

#include "storage/src/layout/catalog/catalog_entries.h"

namespace kith {

Interner read_all_ids(Reader& reader, const UserPositions& positions, const Workers& workers) {
  constexpr uint32_t kIdsPerRead = 4096;
  Interner ids;
  std::vector<UserId> users;
  for (uint32_t position = 0; position < positions.size(); ++position) {
    users.push_back(positions.user_at(position));
    if (users.size() < kIdsPerRead && position + 1 < positions.size()) continue;
    workers.check_stop();
    for (const std::string& id : read_ids(reader.catalog, std::exchange(users, {}))) ids.intern(id);
  }
  if (ids.size() != positions.size()) storage::throw_malformed("two users have one id");
  return ids;
}

StoredVenues::StoredVenues(Reader& reader, const Workers& workers) {
  texts_.intern("");
  std::vector<VenueId> first_with_id;
  for (uint64_t venue = 0; venue <= reader.manifest.history.venues; ++venue) {
    workers.check_stop();
    const VenueEntry entry = read_venue(reader.catalog, static_cast<VenueId>(venue));
    const uint32_t id = texts_.intern(entry.id);
    first_with_id.resize(texts_.size());
    if (id != 0 && first_with_id[id] == VenueId{}) first_with_id[id] = static_cast<VenueId>(venue);
    entries_.push_back({id, texts_.intern(entry.name), texts_.intern(entry.category),
                        first_with_id[id], entry.point});
  }
  for_each_venue(reader.catalog, [&](const VenueNumbers& numbers) {
    const uint32_t own = number(numbers.all.front());
    if (own >= entries_.size()) storage::throw_malformed("a venue has an unknown number");
    entries_[own].is_listed = numbers.is_listed;
  });
}

VenueEntry StoredVenues::operator[](VenueId venue) const {
  const Entry& entry = entries_[number(venue)];
  return {texts_[entry.id], texts_[entry.name], texts_[entry.category], entry.point};
}

void StoredVenues::for_each(const std::function<void(VenueId, bool)>& visit) const {
  for (uint32_t venue = 1; venue < entries_.size(); ++venue) {
    if (entries_[venue].own == VenueId{venue}) visit(VenueId{venue}, entries_[venue].is_listed);
  }
}

void StoredKeywords::for_each(UserId user,
                              const std::function<void(std::string_view, bool)>& visit) {
  const std::vector<KeywordId> keywords = adjacency_.keywords(user);
  const bool are_some_learnt = reader_.manifest.settings.learnt_keywords && !keywords.empty();
  std::vector<std::string> given;
  if (are_some_learnt) given = read_given_keywords(reader_.catalog, user);
  std::ranges::sort(given);
  for (const KeywordId keyword : keywords) {
    std::string& text = texts_[number(keyword)];
    if (text.empty()) text = read_keyword_text(reader_.catalog, keyword);
    visit(text, are_some_learnt && !std::ranges::binary_search(given, text));
  }
}

StoredMetadata::StoredMetadata(Reader& reader) : reader_(reader) {
  std::vector<std::string> names = read_notes(reader.catalog).attribute_columns;
  std::vector<bool> is_used(names.size());
  for_each_described(reader.catalog, [&](UserId /*user*/, std::span<const std::string> values) {
    for (size_t column = 0; column < std::min(values.size(), names.size()); ++column) {
      if (!values[column].empty()) is_used[column] = true;
    }
  });
  for (size_t column = 0; column < names.size(); ++column) {
    if (!is_used[column]) continue;
    names_.push_back(std::move(names[column]));
    positions_.push_back(column);
  }
}

std::vector<std::string> StoredMetadata::values_of(UserId user) const {
  std::vector<std::string> values;
  if (names_.empty()) return values;
  std::vector<std::string> stored = read_attributes(reader_.catalog, user);
  if (stored.empty()) return values;
  stored.resize(positions_.back() + 1);
  for (const size_t position : positions_) values.push_back(std::move(stored[position]));
  return values;
}

}  // namespace kith
