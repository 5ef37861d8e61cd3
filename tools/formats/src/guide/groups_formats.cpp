// What `kith groups` prints.
#include <fmt/core.h>

#include <algorithm>

#include "tools/formats/src/guide/trial_formats.h"

namespace kith {
namespace formats {
namespace {

void write_groups_fields(JsonWriter& json, const Groups& groups) {
  json.key("groups").objects(groups.groups, [&](const Groups::Group& group) {
    json.field("members", group.members);
    if (!group.distances.empty()) json.field("distances", group.distances);
    json.field("upper_bound", group.upper_bound).field("proven", group.proven);
  });
  json.field("eligible", groups.eligible);
  if (!groups.stopped_by.empty()) json.field("stopped_by", groups.stopped_by);
  if (!groups.warnings.empty()) json.field("warnings", groups.warnings);
}

std::string groups_table(const Groups& groups, const DistanceUnit& unit) {
  TextTable table({{"group"},
                   {"size"},
                   {"unproven: at most"},
                   {"farthest"},
                   {"members", TextTable::Align::Left}});
  for (size_t number = 0; const Groups::Group& group : groups.groups) {
    std::string members;
    for (const std::string& member : group.members)
      members += (members.empty() ? "" : ", ") + member;
    table.add_row({count_text(++number), count_text(group.members.size()),
                   group.proven ? "" : count_text(group.upper_bound),
                   group.distances.empty() ? "" : unit.text(std::ranges::max(group.distances)),
                   members});
  }
  return table.text();
}

std::string groups_text(const Query& limits, const GroupOptions& options, const Groups& groups,
                        const Info& info) {
  uint64_t members = 0;
  for (const Groups::Group& group : groups.groups) members += group.members.size();
  const std::string eligible = count_text(groups.eligible, "eligible user");
  std::string text = groups.groups.empty() ? fmt::format("No group among {}.\n", eligible)
                                           : fmt::format("{} with {} of {}, largest first.\n",
                                                         count_text(groups.groups.size(), "group"),
                                                         count_text(members), eligible);
  const DistanceUnit unit(info, options.within);
  std::vector<std::string> phrases = limit_phrases(limits, DistanceUnit(info, limits.max_distance));
  if (options.min_size > 2) phrases.push_back("at least " + count_text(options.min_size, "member"));
  if (options.near && options.within) {
    const auto [x, y] = *options.near;
    phrases.push_back(fmt::format("each member within {} of {},{}", unit.text(*options.within),
                                  info.on_globe ? y : x, info.on_globe ? x : y));
  }
  text += "Limits: " + list_text(phrases, "; ") + ".\n";
  if (!groups.groups.empty()) text += '\n' + groups_table(groups, unit);
  if (!groups.stopped_by.empty()) {
    text += fmt::format("The search was stopped ({}), so there may be more.\n", groups.stopped_by);
  } else if (groups.groups.empty() && options.near && groups.eligible < options.min_size + 2) {
    text += "Distance is the mean over all of a user's check-ins: try a larger --within.\n";
  }
  return text;
}

}  // namespace
}  // namespace formats

std::string format_groups(const Database& database, const Query& limits,
                          const GroupOptions& options, const Groups& groups, Format format) {
  if (format != Format::Json) {
    return formats::groups_text(limits, options, groups, database.info());
  }
  formats::JsonWriter json;
  return json.object([&] { formats::write_groups_fields(json, groups); }).take_line();
}

}  // namespace kith
