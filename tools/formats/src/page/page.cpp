// The page of tools/formats/page/, with its data in it. Users' text enters only as JSON.
#include <fmt/format.h>

#include "tools/formats/src/page/page_community.h"
#include "tools/formats/src/query/limit_phrases.h"

namespace kith::formats {
namespace {

constexpr std::string_view kPage =
#include "page.inc"
    ;
constexpr std::string_view kDataMark = "\"the answer goes here\"";

std::vector<std::string> notes_on_every_view(const Results& results) {
  const Info& info = results.info;
  const AnswerStyle& style = results.style;
  std::vector<std::string> notes;
  if (results.groups != nullptr) {
    for (const std::string& warning : results.groups->warnings)
      notes.push_back("Warning: " + warning);
  }
  if (!style.reveal.places && !info.on_globe && !info.plane_unit && info.checkins > 0) {
    notes.emplace_back(
        "To map where they go, load with --plane-unit, or ask with --reveal places.");
  }
  if (style.blur) {
    notes.push_back(fmt::format(
        "Every place is moved to the middle of a square {} wide, and distances are rounded up.",
        DistanceUnit::of_lengths(info.on_globe, style.blur->value).text(style.blur->value)));
  }
  return notes;
}

void write_user_and_cost(JsonWriter& json, const Answer& answer) {
  json.field("user", answer.user).field("reasonCode", answer.reason_code);
  json.field("cost", cost_sentence(answer.stats));
  json.key("pages").objects(answer.stats.pages, [&](const PageCost& pages) {
    json.field("kind", pages.kind).field("accesses", pages.accesses).field("reads", pages.reads);
  });
}

void write_overview(JsonWriter& json, const Results& results) {
  const Groups& groups = *results.groups;
  std::vector<std::string> notes;
  if (results.answers.size() < groups.groups.size()) {
    notes.push_back(fmt::format("This page shows the first {}. CSV holds them all.",
                                count_text(results.answers.size(), "group")));
  }
  if (groups.gone) notes.push_back(changes_sentence(groups));
  const bool cut_short = !groups.stopped_by.empty() && !groups.groups.empty();
  json.key("overview").object([&] {
    json.field("title", groups_headline(results)).field("lead", groups_lead(results));
    json.field("notes", notes).field("proven", false).field("stoppedBy", groups.stopped_by);
    if (groups.gone) write_gone_field(json, *groups.gone);
    json.field("proof", cut_short ? "The search was stopped, so there may be more." : "");
  });
}

void write_communities_and_map(JsonWriter& json, const Results& results) {
  const std::vector<Result> communities = results.each();
  std::vector<MapMarks> marks;
  bool has_points = results.query.near.has_value();
  for (const Result& result : communities) {
    marks.push_back(marks_on_page(result));
    has_points = has_points || !marks.back().points().empty();
  }
  std::optional<PageMap> map;
  if (has_points) map.emplace(results, marks).write(json.key("map"), results.is_live);
  size_t next = 0;
  json.key("communities").objects(communities, [&](const Result& result) {
    write_page_community(json, result, results.info, map ? &*map : nullptr, marks[next++]);
    if (results.are_compared())
      write_change_fields(json.field("key", result.listed->key), *result.listed);
  });
}

}  // namespace

std::string as_html(const Results& results) {
  const Info& info = results.info;
  const DistanceUnit unit = unit_for(info, results.query);
  const DistanceUnit map_unit =
      info.cost == RoadCost::Time ? DistanceUnit::of_lengths(info.on_globe) : unit;
  JsonWriter json;
  json.object([&] {
    json.field("limits", limit_phrases_of(results)).field("notes", notes_on_every_view(results));
    json.field("query", to_json(results.query, &results.database));
    json.field("unit", unit.name()).field("mapUnit", map_unit.name());
    json.field("measure", measure_phrase(info)).field("hasTopics", !info.topics.empty());
    json.field("showsPlaces", results.style.reveal.places);
    json.field("metadataColumns", metadata_columns(results.database, results.style));
    results.groups != nullptr ? write_overview(json, results)
                              : write_user_and_cost(json, results.answers[0]);
    write_communities_and_map(json, results);
  });
  if (results.is_live) return json.take();
  const size_t mark = kPage.find(kDataMark);
  return fmt::format("{}{}{}", kPage.substr(0, mark), json.take(),
                     kPage.substr(mark + kDataMark.size()));
}

}  // namespace kith::formats
