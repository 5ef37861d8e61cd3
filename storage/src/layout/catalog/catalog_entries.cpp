#include "storage/src/layout/catalog/catalog_entries.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "kith/error.h"
#include "storage/src/layout/catalog/catalog_keys.h"
#include "storage/src/layout/model/lists.h"
#include "storage/src/layout/model/text.h"

namespace kith {
namespace {

using storage::ByteReader;
using storage::bytes_of;
using storage::ByteWriter;
using storage::serialize;
using storage::text_of;
using namespace catalog_keys;

std::string_view required_value(storage::CatalogReader& catalog, const std::string& key) {
  const auto value = catalog.get(key);
  if (!value) storage::throw_malformed("its catalog lacks an entry");
  return *value;
}

template <class Id>
std::vector<Id> ids_by_text(uint32_t count, const std::function<std::string_view(Id)>& text) {
  // The first bytes settle most comparisons, without a look at texts that lie all over memory.
  std::vector<std::pair<uint64_t, Id>> keys(count);
  for (uint32_t i = 0; i < count; ++i) {
    uint64_t start = 0;
    text(Id{i}).copy(reinterpret_cast<char*>(&start), sizeof start);
    keys[i] = {__builtin_bswap64(start), Id{i}};
  }
  std::ranges::sort(keys, [&](const auto& a, const auto& b) {
    return a.first != b.first ? a.first < b.first : text(a.second) < text(b.second);
  });
  std::vector<Id> order(count);
  for (uint32_t i = 0; i < count; ++i) order[i] = keys[i].second;
  return order;
}

void write_attributes(storage::CatalogWriter& catalog, const CatalogContents& contents) {
  if (contents.notes.attribute_columns.empty()) return;
  for (uint32_t user = 0; user < contents.users; ++user) {
    const std::vector<std::string> values = contents.attributes_of(UserId{user});
    if (!values.empty()) catalog.put(number_key(Section::Attributes, {user}), serialize(values));
  }
}

/// A bitmap is stored from its first byte that is not zero to its last.
void write_bitmap(storage::CatalogWriter& catalog, uint32_t keyword,
                  std::span<const uint32_t> users) {
  const uint32_t first_byte = users.front() / 8;
  std::vector<uint8_t> bits(users.back() / 8 - first_byte + 1);
  for (const uint32_t user : users) bits[user / 8 - first_byte] |= 1U << (user % 8);
  ByteWriter out;
  out.varint(first_byte % (kUsersPerBitmap / 8));
  out.raw(std::as_bytes(std::span(bits)));
  catalog.put(number_key(Section::Bitmap, {keyword, users.front() / kUsersPerBitmap}),
              text_of(out.bytes()));
}

/// Returns how many users have each keyword.
std::vector<uint32_t> write_bitmaps(storage::CatalogWriter& catalog,
                                    const CatalogContents& contents) {
  const auto holders = group_into_lists<uint32_t>(contents.keywords, [&](auto add) {
    for (uint32_t user = 0; user < contents.users; ++user) {
      for (const KeywordId keyword : contents.keywords_of(UserId{user})) add(number(keyword), user);
    }
  });
  std::vector<uint32_t> counts(contents.keywords);
  for (uint32_t keyword = 0; keyword < contents.keywords; ++keyword) {
    std::span<const uint32_t> left = holders[keyword];
    counts[keyword] = static_cast<uint32_t>(left.size());
    while (!left.empty()) {
      const uint64_t range_end = (left.front() / kUsersPerBitmap + 1ULL) * kUsersPerBitmap;
      const auto size =
          static_cast<size_t>(std::ranges::lower_bound(left, range_end) - left.begin());
      write_bitmap(catalog, keyword, left.first(size));
      left = left.subspan(size);
    }
  }
  return counts;
}

void write_id_groups(storage::CatalogWriter& catalog, const CatalogContents& contents) {
  ByteWriter group;
  for (uint32_t user = 0; user < contents.users; ++user) {
    group.text(contents.id_of(UserId{user}));
    if ((user + 1) % kIdsPerGroup == 0 || user + 1 == contents.users) {
      catalog.put(number_key(Section::Ids, {user / kIdsPerGroup}), text_of(group.bytes()));
      group.clear();
    }
  }
}

}  // namespace

void write_catalog(storage::CatalogWriter& catalog, const CatalogContents& contents) {
  write_attributes(catalog, contents);
  const std::vector<uint32_t> holders = write_bitmaps(catalog, contents);
  write_category_levels(catalog, contents.venues);
  for (uint32_t user = 0; contents.given_keywords_of && user < contents.users; ++user) {
    const std::vector<std::string> given = contents.given_keywords_of(UserId{user});
    if (!given.empty()) catalog.put(number_key(Section::GivenKeywords, {user}), serialize(given));
  }
  for (const UserId user : ids_by_text(contents.users, contents.id_of)) {
    catalog.put(text_key(Section::UserNumber, contents.id_of(user)), serialize(user));
  }
  for (const KeywordId keyword : ids_by_text(contents.keywords, contents.text_of)) {
    catalog.put(text_key(Section::KeywordNumber, contents.text_of(keyword)),
                serialize(KeywordEntry{keyword, holders[number(keyword)]}));
  }
  write_id_groups(catalog, contents);
  for (const auto& [source, offset] : contents.offsets) {
    catalog.put(text_key(Section::Offset, source), serialize(offset));
  }
  for (uint32_t keyword = 0; keyword < contents.keywords; ++keyword) {
    catalog.put(number_key(Section::KeywordText, {keyword}), contents.text_of(KeywordId{keyword}));
  }
  write_venues(catalog, contents.venues);
  catalog.put(text_key(Section::Notes, ""), serialize(contents.notes));
}

std::optional<UserId> find_user(storage::CatalogReader& catalog, std::string_view id) {
  return find_value<UserId>(catalog, text_key(Section::UserNumber, id));
}

UserId require_user(storage::CatalogReader& catalog, std::string_view id) {
  if (const auto user = find_user(catalog, trim(id))) return *user;
  throw Error(ErrorKind::UnknownUser,
              fmt::format("unknown user {}: ids match exactly, letter case and leading zeros too",
                          quote(id)));
}

std::vector<std::string> read_ids(storage::CatalogReader& catalog, std::span<const UserId> users) {
  std::vector<std::string> ids;
  ids.reserve(users.size());
  ByteReader group({});
  uint32_t next = UINT32_MAX;  // the user at the front of `group`
  for (const UserId user : users) {
    const uint32_t first = number(user) / kIdsPerGroup * kIdsPerGroup;
    if (next <= first || next > number(user)) {
      group = ByteReader(
          bytes_of(required_value(catalog, number_key(Section::Ids, {first / kIdsPerGroup}))));
      next = first;
    }
    for (; next < number(user); ++next) group.text();
    ids.emplace_back(group.text());
    ++next;
  }
  return ids;
}

std::vector<std::string> read_attributes(storage::CatalogReader& catalog, UserId user) {
  using Values = std::vector<std::string>;
  return find_value<Values>(catalog, number_key(Section::Attributes, {number(user)}))
      .value_or(Values{});
}

std::optional<KeywordEntry> find_keyword(storage::CatalogReader& catalog, std::string_view folded) {
  return find_value<KeywordEntry>(catalog, text_key(Section::KeywordNumber, folded));
}

std::string read_keyword_text(storage::CatalogReader& catalog, KeywordId keyword) {
  return std::string(required_value(catalog, number_key(Section::KeywordText, {number(keyword)})));
}

std::vector<std::string> read_given_keywords(storage::CatalogReader& catalog, UserId user) {
  using Texts = std::vector<std::string>;
  return find_value<Texts>(catalog, number_key(Section::GivenKeywords, {number(user)}))
      .value_or(Texts{});
}

void for_each_id(const storage::CatalogReader& catalog, std::string_view prefix,
                 std::string_view from,
                 const std::function<bool(std::string_view, UserId)>& visit) {
  catalog.for_each(text_key(Section::UserNumber, prefix), text_key(Section::UserNumber, from),
                   [&](const auto& entry) {
                     return visit(entry.key.substr(1), storage::deserialize<UserId>(entry.value));
                   });
}

void for_each_described(const storage::CatalogReader& catalog,
                        const std::function<void(UserId, std::span<const std::string>)>& visit) {
  catalog.for_each(text_key(Section::Attributes, ""), "", [&](const auto& entry) {
    visit(UserId{number_in_key(entry.key.substr(1))},
          storage::deserialize<std::vector<std::string>>(entry.value));
    return true;
  });
}

std::optional<uint64_t> find_offset(storage::CatalogReader& catalog, std::string_view source) {
  return find_value<uint64_t>(catalog, text_key(Section::Offset, source));
}

Offsets read_offsets(const storage::CatalogReader& catalog) {
  Offsets offsets;
  catalog.for_each(text_key(Section::Offset, ""), "", [&](const auto& entry) {
    offsets.emplace(entry.key.substr(1), storage::deserialize<uint64_t>(entry.value));
    return true;
  });
  return offsets;
}

std::optional<PlaceId> find_new_place(storage::CatalogReader& catalog, Point point) {
  return find_value<PlaceId>(catalog, point_key(Section::NewPlace, point));
}

CatalogNotes read_notes(storage::CatalogReader& catalog) {
  return storage::deserialize<CatalogNotes>(required_value(catalog, text_key(Section::Notes, "")));
}

bool KeywordBitmaps::holds(UserId user) {
  const uint32_t range = number(user) / kUsersPerBitmap;
  std::vector<uint8_t>& bits = union_by_range_[range];
  if (bits.empty()) {
    bits.resize(kUsersPerBitmap / 8);
    for (const KeywordId keyword : keywords_) {
      const auto value = catalog_.get(number_key(Section::Bitmap, {number(keyword), range}));
      if (!value) continue;
      ByteReader in(bytes_of(*value));
      for (uint64_t byte = in.varint(); !in.done(); ++byte) {
        if (byte >= bits.size()) storage::throw_malformed("a keyword's bitmap is too long");
        bits[byte] |= in.fixed<uint8_t>();
      }
    }
  }
  const uint32_t bit = number(user) % kUsersPerBitmap;
  return (bits[bit / 8] >> (bit % 8) & 1) != 0;
}

}  // namespace kith
