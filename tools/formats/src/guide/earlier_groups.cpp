// What an earlier output said, read back.
#include "tools/formats/src/guide/earlier_groups.h"

#include <fmt/format.h>

#include <unordered_set>

#include "kith/guide_formats.h"
#include "kith/messages.h"
#include "tools/formats/src/text/values.h"

namespace kith {
namespace formats {

std::vector<std::string> read_members(const JsonValue& value) {
  const JsonValue* list = value.type == JsonValue::Type::Object ? value.find("members") : &value;
  if (list == nullptr || list->type != JsonValue::Type::Array) {
    bad_usage(R"(expected members, such as {"members": ["ann", "bo"]})");
  }
  std::vector<std::string> members;
  std::unordered_set<std::string_view> listed;
  for (const JsonValue& item : list->items) {
    read(item, members.emplace_back());
    if (!listed.insert(item.text).second) bad_usage(quote(item.text) + " is a member twice");
  }
  return members;
}

std::vector<EarlierGroup> read_earlier_groups(const JsonValue& root) {
  const JsonValue* list = root.type == JsonValue::Type::Object ? root.find("groups") : &root;
  if (list == nullptr || list->type != JsonValue::Type::Array) {
    bad_usage(R"(it has no list of "groups": give what `kith groups` printed as JSON)");
  }
  std::vector<EarlierGroup> groups;
  for (const JsonValue& item : list->items) {
    try {
      EarlierGroup& group = groups.emplace_back();
      group.members = read_members(item);
      if (const JsonValue* key = item.find("key")) read(*key, group.key);
    } catch (const Error& error) {
      bad_usage(fmt::format("group {}: {}", groups.size(), error.what()));
    }
  }
  return groups;
}

}  // namespace formats

std::vector<EarlierGroup> parse_earlier_groups(std::string_view json) {
  formats::JsonValue root;
  try {
    formats::read_json(json, root, "the earlier list");
  } catch (const Error& error) {
    formats::bad_usage(
        fmt::format("{}. Give one list that was saved with `format=json`", error.what()));
  }
  return formats::read_earlier_groups(root);
}

}  // namespace kith
