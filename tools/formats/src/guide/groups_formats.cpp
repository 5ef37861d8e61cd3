// What `kith groups` prints.
#include <fmt/format.h>

#include <algorithm>

#include "kith/guide_formats.h"
#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/answer/blur.h"
#include "tools/formats/src/query/limit_phrases.h"

namespace kith {
namespace formats {
namespace {

constexpr size_t kMostGroupsOnPage = 100;
constexpr size_t kBriefMembers = 10;

Answer as_answer(const GroupResults& results, const Groups::Group& group) {
  const AnswerStyle& style = results.style;
  Answer answer{
      .members = group.members,
      .upper_bound = group.upper_bound,
      .proven = group.proven,
      .stopped_by = results.groups.stopped_by.empty() ? "max_steps" : results.groups.stopped_by,
      .tightest = group.tightest,
      .meet = group.meet,
      .first_contact = group.first_contact};
  Details& details = answer.details.emplace();
  if (style.matrices || (style.format != Format::Text && style.format != Format::Json)) {
    Query anywhere = results.query;  // The group has its figures on the place already.
    anywhere.near.reset();
    anywhere.within.reset();
    anywhere.min_visits.reset();
    details = community_details(results.database, group.members, anywhere);
  }
  details.near_distances = group.distances;
  details.near_visits = group.visits;
  if (style.blur) Blur(*style.blur, results.database.info()).apply(answer);
  return answer;
}

std::string groups_table(const GroupResults& results, const Info& info) {
  constexpr TextTable::Align kText = TextTable::Align::Left;
  const DistanceUnit unit(info, results.query.within);
  TextTable table({{"group"},
                   {"size"},
                   {"unproven: at most"},
                   {"farthest"},
                   {"visits near"},
                   {"contact first", kText},
                   {"meet at", kText},
                   {"members", kText}});
  for (size_t number = 0; const Answer& group : results.answers) {
    const Details& details = group.details.value();
    uint64_t visits = 0;
    for (const uint64_t own : details.near_visits) visits += own;
    const bool by_mean = results.query.near && !results.query.min_visits;
    const bool can_meet = group.meet && !group.meet->empty();
    table.add_row({count_text(++number), count_text(group.members.size()),
                   group.proven ? "" : count_text(group.upper_bound),
                   by_mean ? unit.text(std::ranges::max(details.near_distances)) : "",
                   results.query.min_visits ? count_text(visits) : "", group.first_contact,
                   can_meet ? meeting_place_text(group.meet->front(), info.on_globe) : "",
                   short_list_text(group.members, results.style.brief ? kBriefMembers : SIZE_MAX)});
  }
  return table.text();
}

/// The table of groups has no room for what was asked about each member.
std::string member_tables(const GroupResults& results, const Info& info) {
  const AnswerStyle& style = results.style;
  if (!style.metadata && !style.reveal.keywords && !style.reveal.places) return "";
  std::string text;
  for (size_t i = 0; i < results.answers.size(); ++i) {
    const Result group = results[i];
    text +=
        fmt::format("\nGroup {}:\n{}", group.group,
                    members_table(group, member_fits(group), info, unit_for(info, results.query)));
  }
  return text;
}

std::string groups_text(const GroupResults& results) {
  const Groups& groups = results.groups;
  const Info info = results.database.info();
  std::string text = fmt::format("{}\nLimits: {}.\n", groups_headline(groups),
                                 list_text(group_limit_phrases(results, info), "; "));
  if (groups.groups.empty()) {
    const bool too_few_by_mean =
        results.query.near && !results.query.min_visits && groups.stopped_by.empty();
    if (!too_few_by_mean) return text;
    return text +
           "Distance is the mean over all of a user's check-ins: try a larger --within, or "
           "--min-visits 1 for all who have been there.\n";
  }
  text += '\n' + groups_table(results, info);
  if (results.answers.size() < groups.groups.size()) {
    text += fmt::format("  ... and {} more. {}",
                        count_text(groups.groups.size() - results.answers.size()), kHowToSeeAll);
  } else if (results.style.brief && groups.groups.front().members.size() > kBriefMembers) {
    text += kHowToSeeAll;
  }
  text += member_tables(results, info);
  if (groups.stopped_by.empty()) return text;
  return text +
         fmt::format("The search was stopped ({}), so there may be more.\n", groups.stopped_by);
}

}  // namespace

std::string groups_headline(const Groups& groups) {
  const std::string eligible = count_text(groups.eligible, "eligible user");
  if (groups.groups.empty()) {
    if (groups.stopped_by.empty()) return fmt::format("No group among {}.", eligible);
    return fmt::format(
        "The search was stopped ({}) before it found a group, so there may well be some.",
        groups.stopped_by);
  }
  uint64_t members = 0;
  for (const Groups::Group& group : groups.groups) members += group.members.size();
  return fmt::format("{} with {} of {}, largest first.", count_text(groups.groups.size(), "group"),
                     count_text(members), eligible);
}

std::vector<std::string> group_limit_phrases(const GroupResults& results, const Info& info) {
  std::vector<std::string> phrases = limit_phrases(results.query, info);
  const uint64_t least = results.options.min_size;
  if (least > 2) phrases.push_back("at least " + count_text(least, "member"));
  return phrases;
}

void write_groups_fields(JsonWriter& json, const GroupResults& results) {
  const Groups& groups = results.groups;
  size_t next = 0;
  json.key("groups").objects(results.answers, [&](const Answer& group) {
    const Result result = results[next++];
    const Details& details = group.details.value();
    json.field("members", group.members);
    if (results.query.near) {
      json.field("distances", details.near_distances).field("visits", details.near_visits);
    }
    json.field("upper_bound", group.upper_bound).field("proven", group.proven);
    if (group.tightest) json.field("tightest", group.tightest);
    write_meeting_fields(json, result);
    write_asked_fields(json, result);
    if (results.style.matrices) write_details_field(json, group, details);
  });
  json.field("eligible", groups.eligible);
  if (!groups.stopped_by.empty()) json.field("stopped_by", groups.stopped_by);
  if (!groups.warnings.empty()) json.field("warnings", groups.warnings);
}

}  // namespace formats

std::string format_styled_groups(const Database& database, const Query& limits,
                                 const GroupOptions& options, const Groups& groups,
                                 const AnswerStyle& style) {
  formats::GroupResults results{database, limits, options, groups,
                                formats::in_own_units(style, database)};
  if (options.near) {
    results.query.near = options.near;
    results.query.within = options.within;
    results.query.within_measure = options.within_measure;
  }
  results.query = database.in_own_units(results.query);
  const size_t most = style.format == Format::Html                  ? formats::kMostGroupsOnPage
                      : style.format == Format::Text && style.brief ? formats::kBriefRows
                                                                    : SIZE_MAX;
  for (size_t i = 0; i < std::min(groups.groups.size(), most); ++i) {
    results.answers.push_back(formats::as_answer(results, groups.groups[i]));
  }
  if (const auto blur = results.style.blur)
    formats::Blur(*blur, database.info()).apply(results.query);
  switch (style.format) {
    case Format::Text:
      return formats::groups_text(results);
    case Format::GeoJson:
      return groups_geojson(results);
    case Format::Html:
      return groups_html(results);
    case Format::Csv:
      return groups_csv(results);
    case Format::GraphMl:
      return groups_graphml(results);
    case Format::Json:
      break;
  }
  formats::JsonWriter json;
  return json.object([&] { write_groups_fields(json, results); }).take_line();
}

std::string format_groups(const Database& database, const Query& limits,
                          const GroupOptions& options, const Groups& groups, Format format) {
  return format_styled_groups(database, limits, options, groups, {.format = format});
}

}  // namespace kith
