// What `kith find` prints.
#include "tools/formats/command_formats.h"
#include "tools/formats/src/answer/answer_formats.h"

namespace kith {
namespace formats {
namespace {

void write_match_fields(JsonWriter& json, const Info& info, const Matches& matches) {
  json.key("users").objects(matches.users, [&](const Matches::User& user) {
    json.field("id", user.id);
    if (!user.value.empty()) json.field("value", user.value);
  });
  json.key("keywords").objects(matches.keywords, [&](const Matches::Keyword& keyword) {
    json.field("text", keyword.text).field("holders", keyword.holders);
  });
  json.key("venues").objects(matches.venues, [&](const Matches::Place& place) {
    json.field("venue", place.venue.id).field("name", place.venue.name);
    json.field("category", place.venue.category);
    json.field("point", as_written(place.point, info.on_globe));
  });
  json.field("topics", matches.topics).field("complete", matches.complete);
}

std::string matches_text(const Info& info, const Matches& matches) {
  TextTable table(std::vector<TextTable::Column>(4, {"", TextTable::Align::Left}));
  for (const auto& [id, value] : matches.users) table.add_row({"user", id, value, ""});
  for (const auto& [text, holders] : matches.keywords) {
    table.add_row({"keyword", text, count_text(holders, "user"), ""});
  }
  for (const auto& [venue, point] : matches.venues) {
    table.add_row({"venue", venue.id, venue.name.empty() ? venue.category : venue.name,
                   point_text(point, info.on_globe)});
  }
  for (const std::string& topic : matches.topics) table.add_row({"topic", topic, "", ""});
  std::string text = table.text();
  if (text.empty()) text = "Nothing matches.\n";
  if (matches.complete) return text;
  return text +
         "There are too many names to look inside all. The start of an id is always found.\n";
}

}  // namespace
}  // namespace formats

std::string format_matches(const Info& info, const Matches& matches, Format format) {
  if (format != Format::Json) return formats::matches_text(info, matches);
  return formats::json_line([&](auto& json) { formats::write_match_fields(json, info, matches); });
}

}  // namespace kith
