// What `kith groups` prints.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <span>

#include "kith/guide_formats.h"
#include "tools/formats/command_formats.h"
#include "tools/formats/src/answer/answer_formats.h"

namespace kith {
namespace formats {
namespace {

constexpr size_t kMostGroupsOnPage = 100;
constexpr size_t kBriefMembers = 10;

/// How many of the groups the style shows at all.
uint64_t groups_shown(const AnswerStyle& style) {
  if (style.format == Format::Html) return kMostGroupsOnPage;
  return style.format == Format::Text && style.brief ? kBriefRows : UINT64_MAX;
}

/// Whether text has a table of members for each group, beside the table of groups.
bool asks_about_members(const AnswerStyle& style) {
  return style.metadata || style.reveal.keywords || style.reveal.places;
}

Answer as_answer(const Groups::Group& group, bool with_details) {
  Answer answer{.members = group.members,
                .upper_bound = group.upper_bound,
                .proven = group.proven,
                .stopped_by = group.stopped_by,
                .tightest = group.tightest,
                .meet = group.meet,
                .first_contact = group.first_contact};
  Details& details =
      answer.details.emplace(with_details && group.details ? *group.details : Details{});
  details.near_distances = group.distances;
  details.near_visits = group.visits;
  std::string warning = with_details ? missing_details(answer) : "";
  if (!warning.empty()) answer.warnings.push_back(std::move(warning));
  return answer;
}

std::vector<Answer> shown_answers(const Groups& groups, const AnswerStyle& style) {
  std::vector<Answer> answers;
  for (size_t i = 0; i < std::min<uint64_t>(groups.groups.size(), groups_shown(style)); ++i)
    answers.push_back(as_answer(groups.groups[i], i < groups_with_details(style)));
  return answers;
}

std::string groups_summary(const Results& results) {
  const Info& info = results.info;
  constexpr TextTable::Align kText = TextTable::Align::Left;
  const DistanceUnit unit(info, results.query.within);
  const size_t most = results.style.brief ? kBriefMembers : SIZE_MAX;
  const bool compares = results.are_compared();
  TextTable table({{"group"},
                   {"key", kText},
                   {"change", kText},
                   {"size"},
                   {"unproven: at most"},
                   {"stopped by", kText},
                   {"farthest"},
                   {"visits near"},
                   {"contact first", kText},
                   {"meet at", kText},
                   {"joined", kText},
                   {"left", kText},
                   {"members", kText}});
  for (const Result& result : results.each()) {
    const Answer& group = result.answer;
    const Groups::Group& listed = *result.listed;
    const Details& details = group.details.value();
    const std::vector<uint64_t>& visits = details.near_visits;
    const bool by_visits = !visits.empty() && results.query.min_visits;
    const bool by_mean = !visits.empty() && !by_visits;
    const bool can_meet = group.meet && !group.meet->empty();
    table.add_row({count_text(result.group), compares ? listed.key : "",
                   compares ? std::string(to_string(listed.change)) : "",
                   count_text(group.members.size()),
                   group.proven ? "" : count_text(group.upper_bound), group.stopped_by,
                   by_mean ? unit.text(std::ranges::max(details.near_distances)) : "",
                   by_visits ? count_text(std::reduce(visits.begin(), visits.end())) : "",
                   group.first_contact,
                   can_meet ? meeting_place_text(group.meet->front(), info.on_globe) : "",
                   listed.change == GroupChange::New ? "" : short_list_text(listed.joined, most),
                   short_list_text(listed.left, most), short_list_text(group.members, most)});
  }
  return table.text();
}

std::string gone_text(const Results& results) {
  if (!results.are_compared() || results.groups->gone.value().empty()) return "";
  const std::vector<EarlierGroup>& gone = results.groups->gone.value();
  const size_t shown = std::min<uint64_t>(gone.size(), groups_shown(results.style));
  TextTable table({{"key", TextTable::Align::Left}, {"size"}, {"members", TextTable::Align::Left}});
  for (const EarlierGroup& group : std::span(gone).first(shown)) {
    table.add_row({group.key, count_text(group.members.size()),
                   short_list_text(group.members, results.style.brief ? kBriefMembers : SIZE_MAX)});
  }
  std::string text = "\nGone:\n" + table.text();
  if (shown == gone.size()) return text;
  return text + fmt::format("  ... and {} more. {}", count_text(gone.size() - shown), kHowToSeeAll);
}

}  // namespace

std::string groups_text(const Results& results) {
  const Groups& groups = *results.groups;
  std::string text = fmt::format("{}\nLimits: {}.\n", groups_headline(results),
                                 list_text(limit_phrases_of(results), "; "));
  if (groups.gone) text += changes_sentence(groups) + '\n';
  if (groups.groups.empty()) {
    text += gone_text(results);
    const bool too_few_by_mean =
        results.query.near && !results.query.min_visits && groups.stopped_by.empty();
    if (!too_few_by_mean) return text;
    return text +
           "Distance is the mean over all of a user's check-ins: try a larger --within, or "
           "--min-visits 1 for all who have been there.\n";
  }
  text += '\n' + groups_summary(results);
  const auto is_long = [](const Groups::Group& one) { return one.members.size() > kBriefMembers; };
  if (results.answers.size() < groups.groups.size()) {
    text += fmt::format("  ... and {} more. {}",
                        count_text(groups.groups.size() - results.answers.size()), kHowToSeeAll);
  } else if (results.style.brief && std::ranges::any_of(groups.groups, is_long)) {
    text += kHowToSeeAll;
  }
  text += gone_text(results);
  for (const Result& group : results.each()) {
    if (!asks_about_members(results.style)) break;
    text += fmt::format("\nGroup {}:\n{}", group.group,
                        members_table(group, member_fits(group), results.info));
  }
  if (groups.stopped_by.empty()) return text;
  return text +
         fmt::format("The search was stopped ({}), so there may be more.\n", groups.stopped_by);
}

uint64_t count_members(const Groups& groups) {
  uint64_t members = 0;
  for (const Groups::Group& group : groups.groups) members += group.members.size();
  return members;
}

std::string changes_sentence(const Groups& groups) {
  using enum GroupChange;
  std::vector<std::string> parts;
  for (const GroupChange change : {New, Grew, Shrank, Changed, Same}) {
    const auto count = std::ranges::count(groups.groups, change, &Groups::Group::change);
    if (count == 0) continue;
    parts.push_back(
        fmt::format("{} {}", count_text(static_cast<uint64_t>(count)), to_string(change)));
  }
  const size_t gone = groups.gone.value().size();
  if (gone > 0) parts.push_back(count_text(gone) + " gone");
  return fmt::format("Since the earlier list: {}.", parts.empty() ? "no change" : list_text(parts));
}

std::string groups_headline(const Results& results) {
  constexpr std::array kOrders = {"largest", "most visits", "nearest"};
  const Groups& groups = *results.groups;
  const std::string eligible = count_text(groups.eligible, "eligible user");
  if (groups.groups.empty()) {
    if (groups.stopped_by.empty()) return fmt::format("No group among {}.", eligible);
    return fmt::format(
        "The search was stopped ({}) before it found a group, so there may well be some.",
        groups.stopped_by);
  }
  return fmt::format("{} with {} of {}, {} first.", count_text(groups.groups.size(), "group"),
                     count_text(count_members(groups)), eligible,
                     kOrders.at(static_cast<size_t>(results.options->order)));
}

}  // namespace formats

uint64_t groups_with_details(const AnswerStyle& style) {
  if (style.format == Format::Json && !style.matrices) return 0;
  if (style.format == Format::Text && !(style.matrices && formats::asks_about_members(style)))
    return 0;
  return formats::groups_shown(style);
}

std::string format_styled_groups(const Database& database, const Query& limits,
                                 const GroupOptions& options, const Groups& groups,
                                 const AnswerStyle& style) {
  const std::vector<Answer> answers = formats::shown_answers(groups, style);
  return formats::format_results({database, limits, style, answers, &groups, &options});
}

std::string format_live_groups(const Database& database, const Query& limits,
                               const GroupOptions& options, const Groups& groups,
                               AnswerStyle style) {
  style.format = Format::Html;
  const std::vector<Answer> answers = formats::shown_answers(groups, style);
  formats::Results results{database, limits, style, answers, &groups, &options};
  results.is_live = true;
  return formats::format_results(std::move(results));
}

ArrowTable groups_table(const Database& database, const Query& limits, const GroupOptions& options,
                        const Groups& groups, AnswerStyle style) {
  style.format = Format::Csv;
  const std::vector<Answer> answers = formats::shown_answers(groups, style);
  return formats::results_table({database, limits, style, answers, &groups, &options});
}

}  // namespace kith
