#include "storage/src/layout/topics/action_entries.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "storage/src/layout/catalog/catalog_keys.h"
#include "storage/src/layout/catalog/venue_entries.h"

namespace kith {
namespace {

using catalog_keys::number_key;
using catalog_keys::Section;
using catalog_keys::text_key;

/// A load fills chunks up to the first size, and commits up to the second.
constexpr size_t kLoadedChunkBytes = 4096;
constexpr size_t kCommittedChunkBytes = 256;

void encode_action(storage::ByteWriter& out, const ActionEntry& action) {
  out.text(action.item);
  out.varint(action.when.local_time ? 1 : 0);
  if (!action.when.local_time) return;
  out.signed_varint(*action.when.local_time);
  out.signed_varint(action.when.offset);
}

template <class Visit>
void decode_actions(std::string_view bytes, const Visit& visit) {
  for (storage::ByteReader in(storage::bytes_of(bytes)); !in.done();) {
    ActionEntry action{in.text()};
    if (in.varint() != 0) {
      action.when.local_time = in.signed_varint();
      action.when.offset = static_cast<int32_t>(in.signed_varint());
      const int32_t offset = action.when.knows_offset() ? action.when.offset : 0;
      if (!is_in_calendar({*action.when.local_time, offset})) {
        storage::throw_malformed("an action's time is in no calendar");
      }
    }
    visit(action);
  }
}

struct ActionHead {
  uint32_t chunks = 0;
  std::string latest;

  KITH_FIELDS(chunks, latest)
};

std::string head_key(UserId user) { return number_key(Section::Actions, {number(user)}); }
std::string chunk_key(UserId user, uint32_t chunk) {
  return number_key(Section::Actions, {number(user), chunk});
}

ActionHead read_head(storage::CatalogReader& catalog, UserId user) {
  return catalog_keys::find_value<ActionHead>(catalog, head_key(user)).value_or(ActionHead());
}

std::string_view read_chunk(storage::CatalogReader& catalog, UserId user, uint32_t chunk) {
  const auto bytes = catalog.get(chunk_key(user, chunk));
  if (!bytes) storage::throw_malformed("some of a user's actions are missing");
  return *bytes;
}

std::span<const float> decode_word(std::string_view bytes, std::span<float> values) {
  if (bytes.size() == values.size_bytes()) {
    std::memcpy(values.data(), bytes.data(), bytes.size());
    if (std::ranges::all_of(values, [](float value) { return value >= 0 && value < 100; })) {
      return values;
    }
  }
  storage::throw_malformed("a word does not fit the topics");
}

}  // namespace

void ActionWriter::put_actions(UserId user, std::span<const ActionEntry> actions) {
  if (actions.empty()) return;
  std::vector<storage::ByteWriter> chunks(1);
  for (const ActionEntry& action : actions) {
    if (chunks.back().size() >= kLoadedChunkBytes) chunks.emplace_back();
    encode_action(chunks.back(), action);
    counts_.add(action);
  }
  const ActionHead head{static_cast<uint32_t>(chunks.size() - 1),
                        std::string(storage::text_of(chunks.back().bytes()))};
  catalog_.put(head_key(user), storage::serialize(head));
  for (uint32_t chunk = 0; chunk < head.chunks; ++chunk) {
    catalog_.put(chunk_key(user, chunk), storage::text_of(chunks[chunk].bytes()));
  }
}

void ActionWriter::put_item(std::string_view id, const ItemEntry& item) {
  ++counts_.items;
  catalog_.put(text_key(Section::Item, id), storage::serialize(item));
}

void ActionWriter::put_counts() {
  if (counts_.items > 0)
    catalog_.put(text_key(Section::ActionCounts, ""), storage::serialize(counts_));
}

void ActionWriter::put_word(std::string_view word, std::span<const float> entry) {
  catalog_.put(text_key(Section::Word, word), storage::text_of(std::as_bytes(entry)));
}

ActionCounts read_action_counts(storage::CatalogReader& catalog) {
  return catalog_keys::find_value<ActionCounts>(catalog, text_key(Section::ActionCounts, ""))
      .value_or(ActionCounts());
}

void for_each_action(storage::CatalogReader& catalog, UserId user,
                     const std::function<void(const ActionEntry&)>& visit) {
  const ActionHead head = read_head(catalog, user);
  for (uint32_t chunk = 0; chunk < head.chunks; ++chunk) {
    decode_actions(read_chunk(catalog, user, chunk), visit);
  }
  decode_actions(head.latest, visit);
}

void for_each_item(storage::CatalogReader& catalog,
                   const std::function<void(std::string_view, const ItemEntry&)>& visit) {
  const std::string prefix = text_key(Section::Item, "");
  catalog.for_each(prefix, prefix, [&](const storage::CatalogReader::Entry& entry) {
    visit(entry.key.substr(prefix.size()), storage::deserialize<ItemEntry>(entry.value));
    return true;
  });
}

std::optional<ItemEntry> find_item(storage::CatalogReader& catalog, std::string_view id) {
  return catalog_keys::find_value<ItemEntry>(catalog, text_key(Section::Item, id));
}

std::optional<ItemEntry> find_item_or_venue(storage::CatalogReader& catalog, std::string_view id) {
  std::optional<ItemEntry> item = find_item(catalog, id);
  if (item && !item->category.empty()) return item;
  if (const std::optional<VenueId> venue = find_venue(catalog, id)) {
    if (!item) item.emplace();
    item->category = read_venue(catalog, *venue).category;
  }
  return item;
}

void for_each_word(const LearntModel& model, storage::CatalogReader& catalog,
                   const std::function<void(std::string_view, std::span<const float>)>& visit) {
  std::vector<float> values(model.mixed_topics() + 1);
  const std::string prefix = text_key(Section::Word, "");
  catalog.for_each(prefix, prefix, [&](const storage::CatalogReader::Entry& entry) {
    visit(entry.key.substr(prefix.size()), decode_word(entry.value, values));
    return true;
  });
}

Mixer stored_mixer(const LearntModel& model, storage::CatalogReader& catalog) {
  std::vector<float> values(model.mixed_topics() + 1);
  return {model, [&catalog, values](std::string_view word) mutable {
            const auto bytes = catalog.get(text_key(Section::Word, word));
            return bytes ? decode_word(*bytes, values) : std::span<const float>();
          }};
}

void ActionEditor::put(const std::string& key, std::string_view value) {
  store_(key, std::string(1, storage::kEntryPut).append(value));
}

void ActionEditor::put_counts(const ActionCounts& counts) {
  put(text_key(Section::ActionCounts, ""), storage::serialize(counts));
}

void ActionEditor::add_action(UserId user, const ActionEntry& action) {
  if (!catalog_.get(text_key(Section::Item, action.item))) set_item(action.item, {});
  ActionCounts counts = read_action_counts(catalog_);
  counts.add(action);
  put_counts(counts);
  ActionHead head = read_head(catalog_, user);
  if (head.latest.size() >= kCommittedChunkBytes) {
    put(chunk_key(user, head.chunks++), std::exchange(head.latest, {}));
  }
  storage::ByteWriter out;
  encode_action(out, action);
  head.latest += storage::text_of(out.bytes());
  put(head_key(user), storage::serialize(head));
}

/// A chunk that is left empty goes, and the last one takes its number. So adding and removing in
/// turn leaves no growing trail to be read.
void ActionEditor::remove_actions(UserId user,
                                  const std::function<bool(const ActionEntry&)>& matches) {
  ActionHead head = read_head(catalog_, user);
  if (head.chunks == 0 && head.latest.empty()) return;
  ActionCounts counts = read_action_counts(catalog_);
  const uint64_t at_first = counts.actions;
  const auto rest_of = [&](std::string_view bytes) {
    storage::ByteWriter rest;
    decode_actions(bytes, [&](const ActionEntry& action) {
      if (matches(action)) {
        counts.add(action, -1);
      } else {
        encode_action(rest, action);
      }
    });
    return std::string(storage::text_of(rest.bytes()));
  };
  head.latest = rest_of(head.latest);
  for (uint32_t chunk = head.chunks; chunk-- > 0;) {
    const uint64_t before = counts.actions;
    const std::string rest = rest_of(read_chunk(catalog_, user, chunk));
    if (counts.actions == before) continue;
    if (!rest.empty()) {
      put(chunk_key(user, chunk), rest);
      continue;
    }
    if (chunk < --head.chunks) put(chunk_key(user, chunk), read_chunk(catalog_, user, head.chunks));
    store_(chunk_key(user, head.chunks), {});
  }
  if (counts.actions == at_first) return;
  put(head_key(user), storage::serialize(head));
  put_counts(counts);
}

void ActionEditor::set_item(std::string_view id, const ItemEntry& item) {
  if (!catalog_.get(text_key(Section::Item, id))) {
    ActionCounts counts = read_action_counts(catalog_);
    ++counts.items;
    put_counts(counts);
  }
  put(text_key(Section::Item, id), storage::serialize(item));
}

}  // namespace kith
