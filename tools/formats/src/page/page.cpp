// The page of tools/formats/page/, with its data in it. Users' text enters only as JSON.
#include <fmt/format.h>

#include <algorithm>

#include "tools/formats/src/page/page_community.h"
#include "tools/formats/src/page/page_words.h"
#include "tools/formats/src/query/limit_phrases.h"

namespace kith::formats {
namespace {

constexpr std::string_view kPage =
#include "page.inc"
    ;
constexpr std::string_view kDataMark = "\"the answer goes here\"";

/// What a page shows, whether that is one answer or many groups.
struct PageContents {
  const Database& database;
  const Query& query;
  const AnswerStyle& style;
  Info info = database.info();
  std::vector<Result> communities;
  std::vector<std::string> limits;
  std::vector<std::string> notes;
};

void write_communities_and_map(JsonWriter& json, const PageContents& page) {
  std::vector<MapMarks> marks;
  bool has_points = page.query.near.has_value();
  for (const Result& result : page.communities) {
    marks.push_back(marks_on_page(result));
    has_points = has_points || !marks.back().points().empty();
  }
  std::optional<PageMap> map;
  if (has_points) map.emplace(page.database, page.query, marks).write(json.key("map"));
  size_t next = 0;
  json.key("communities").objects(page.communities, [&](const Result& result) {
    write_page_community(json, result, page.info, map ? &*map : nullptr, marks[next++]);
  });
}

/// write_own(json) adds the fields that only this kind of page has.
template <typename Own>
std::string page_with(PageContents page, const Own& write_own) {
  const Info& info = page.info;
  const DistanceUnit unit = unit_for(info, page.query);
  const DistanceUnit map_unit =
      info.cost == RoadCost::Time ? DistanceUnit::of_lengths(info.on_globe) : unit;
  const bool shows_places = page.style.reveal.places;
  if (!shows_places && !info.on_globe && !info.plane_unit && info.checkins > 0) {
    page.notes.emplace_back(
        "To map where they go, load with --plane-unit, or ask with --reveal places.");
  }
  if (page.style.blur) {
    page.notes.push_back(fmt::format(
        "Every place is moved to the middle of a square {} wide, and distances are rounded up.",
        DistanceUnit::of_lengths(info.on_globe, page.style.blur).text(*page.style.blur)));
  }
  JsonWriter json;
  json.object([&] {
    json.field("limits", page.limits).field("notes", page.notes);
    json.field("query", to_json(page.query, &page.database));
    json.field("unit", unit.name()).field("mapUnit", map_unit.name());
    json.field("measure", measure_phrase(info)).field("hasTopics", !info.topics.empty());
    json.field("showsPlaces", shows_places);
    json.field("metadataColumns",
               page.style.metadata ? info.attributes : std::vector<std::string>());
    write_own(json);
    write_communities_and_map(json, page);
  });
  const size_t mark = kPage.find(kDataMark);
  return fmt::format("{}{}{}", kPage.substr(0, mark), json.take(),
                     kPage.substr(mark + kDataMark.size()));
}

}  // namespace

std::string answer_html(const Result& result) {
  PageContents page{result.database, result.query, result.style};
  page.communities.push_back(result);
  page.limits = limit_phrases(result.query, page.info);
  const Stats& stats = result.answer.stats;
  return page_with(std::move(page), [&](JsonWriter& json) {
    json.field("user", result.answer.user).field("cost", cost_sentence(stats));
    json.key("pages").objects(stats.pages, [&](const PageCost& pages) {
      json.field("kind", pages.kind).field("accesses", pages.accesses).field("reads", pages.reads);
    });
  });
}

std::string groups_html(const GroupResults& results) {
  const Groups& groups = results.groups;
  PageContents page{results.database, results.query, results.style};
  for (size_t i = 0; i < results.answers.size(); ++i) page.communities.push_back(results[i]);
  page.limits = group_limit_phrases(results, page.info);
  for (const std::string& warning : groups.warnings) page.notes.push_back("Warning: " + warning);
  std::vector<std::string> notes;
  if (results.answers.size() < groups.groups.size()) {
    notes.push_back(fmt::format("This page shows the first {}. CSV holds them all.",
                                count_text(results.answers.size(), "group")));
  }
  const std::string lead = groups_lead(results, page.info);
  const bool cut_short = !groups.stopped_by.empty() && !groups.groups.empty();
  return page_with(std::move(page), [&](JsonWriter& json) {
    json.key("overview").object([&] {
      json.field("title", groups_headline(groups)).field("lead", lead).field("notes", notes);
      json.field("proven", false)
          .field("proof", cut_short ? "The search was stopped, so there may be more." : "");
    });
  });
}

}  // namespace kith::formats
