// An answer for people.
#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/query/limit_phrases.h"

namespace kith::formats {
namespace {

constexpr TextTable::Align kLeftAligned = TextTable::Align::Left;

template <typename Value, typename Show>
std::string matrix_table(std::string_view title, const std::vector<std::string>& members,
                         const std::vector<std::vector<Value>>& matrix, const Show& show) {
  if (matrix.empty()) return "";
  std::vector<TextTable::Column> columns{{"", kLeftAligned}};
  for (const std::string& member : members) columns.push_back({member});
  TextTable table(std::move(columns));
  for (size_t from = 0; from < members.size(); ++from) {
    std::vector<std::string> cells{members[from]};
    for (size_t to = 0; to < members.size(); ++to) {
      cells.push_back(from == to ? "-" : show(matrix[from][to]));
    }
    table.add_row(std::move(cells));
  }
  return fmt::format("\n{}:\n{}", title, table.text());
}

std::string details_text(const std::vector<std::string>& members, const Details& details,
                         const DistanceUnit& unit) {
  std::vector<std::vector<std::string>> tied(members.size());
  for (const Details::Tie& tie : details.ties) {
    tied[tie.a].push_back(members[tie.b]);
    tied[tie.b].push_back(members[tie.a]);
  }
  TextTable ties({{"", kLeftAligned}, {"", kLeftAligned}});
  for (size_t i = 0; i < members.size(); ++i) ties.add_row({members[i], list_text(tied[i])});
  return "\nTies:\n" + ties.text() +
         matrix_table("Hops", members, details.hops,
                      [](int hops) { return std::to_string(hops); }) +
         matrix_table("Influence of each row on each column", members, details.influence,
                      probability_text) +
         matrix_table("Distance", members, details.distance,
                      [&](double distance) { return unit.text(distance); });
}

std::string meeting_text(const Answer& answer, const Info& info, const DistanceUnit& unit) {
  std::string text;
  if (!answer.first_contact.empty()) {
    text = fmt::format("Contact first: {}.\n", printable(answer.first_contact));
  }
  if (!answer.meet) return text;
  if (answer.meet->empty()) return fmt::format("{}{}\n", text, kNowhereToMeet);
  TextTable table(
      {{"place", kLeftAligned}, {"farthest member"}, {"members who go"}, {"point", kLeftAligned}});
  for (const MeetingPlace& place : *answer.meet) {
    table.add_row({venue_text(place.venue), unit.text(place.farthest), count_text(place.visitors),
                   point_text(place.point, info.on_globe)});
  }
  return fmt::format("{}Where to meet:\n{}\n", text, table.text());
}

std::string community_text(const Result& result, const Info& info) {
  const Answer& answer = result.answer;
  const DistanceUnit unit = unit_for(info, result.query);
  const size_t listed = std::min(answer.members.size(), result.style.brief ? kBriefRows : SIZE_MAX);
  const std::vector<MemberFit> fits = member_fits(result, listed);
  std::string text = '\n' + members_table(result, std::span(fits).first(listed), info);
  if (listed < fits.size()) {
    text += fmt::format("  ... and {} more. {}", count_text(fits.size() - listed), kHowToSeeAll);
  } else if (result.style.matrices && answer.details) {
    text += details_text(answer.members, *answer.details, unit);
  }
  text += '\n' + meeting_text(answer, info, unit);
  const std::string advice = hub_advice(result, fits);
  return advice.empty() ? text : text + advice + '\n';
}

std::string alternatives_text(const Result& result, const Info& info) {
  std::string text;
  for (const Result& other : result.alternatives()) {
    text += fmt::format("Alternative {}: {}{}. {}\n{}", other.alternative,
                        count_text(other.answer.members.size(), "member"),
                        other.answer.k ? fmt::format(" at k = {}", *other.answer.k) : "",
                        proof_sentence(other.answer), community_text(other, info));
  }
  if (result.answer.alternatives.size() >= result.query.alternatives.value_or(0)) return text;
  const bool is_decided = std::ranges::count(result.answer.undecided, "alternatives") == 0;
  return text +
         fmt::format(
             fmt::runtime(is_decided ? "There is no {}alternative.\n"
                                     : "The search stopped before it found a {}alternative.\n"),
             text.empty() && is_decided ? "" : "further ");
}

std::string funnel_table(const Answer& answer, const Explanation& explanation) {
  TextTable table({{"", kLeftAligned}, {""}, {"", kLeftAligned}});
  for (const bool of_nodes : {true, false}) {
    for (const Explanation::Drop& drop : explanation.drops) {
      if (drop.count == 0 || to_string(drop.rule).starts_with("node") != of_nodes) continue;
      table.add_row({fmt::format("dropped by {}", to_string(drop.rule)), count_text(drop.count),
                     of_nodes ? "nodes" : "users"});
    }
  }
  table.add_row({"candidates", count_text(answer.stats.candidates), "users"});
  table.add_row({"left to search", count_text(explanation.searched), "users"});
  table.add_row({"members", count_text(answer.members.size()), "users"});
  return table.text();
}

void add_cost_rows(TextTable& table, const std::string& name, const Cost& cost) {
  table.add_row({name, seconds_text(static_cast<double>(cost.micros) * 1e-6),
                 count_text(cost.page_accesses), count_text(cost.page_reads),
                 count_text(cost.catalog_lookups), count_text(cost.catalog_reads),
                 seconds_text(static_cast<double>(cost.read_micros) * 1e-6)});
  for (const PageCost& pages : cost.pages) {
    table.add_row({"  " + pages.kind, "", count_text(pages.accesses), count_text(pages.reads)});
  }
}

std::string phases_table(const Stats& stats, const Explanation& explanation) {
  TextTable table({{"phase and page kind", kLeftAligned},
                   {"time"},
                   {"page accesses"},
                   {"page reads"},
                   {"catalog lookups"},
                   {"catalog reads"},
                   {"time in reads"}});
  for (const Explanation::Phase& phase : explanation.phases) {
    add_cost_rows(table, phase.name, phase.cost);
  }
  add_cost_rows(table, "whole query", stats);
  if (stats.shared) add_cost_rows(table, "of which shared with the batch", *stats.shared);
  if (stats.unused_reads > 0)
    table.add_row({"of which fetched and not used", "", "", count_text(stats.unused_reads)});
  return table.text();
}

std::string headline(const Answer& answer) {
  const std::string title = printable(answer_title(answer));
  if (!answer.members.empty()) return fmt::format("{}. {}\n", title, proof_sentence(answer));
  const std::string reason = printable(answer.reason);
  return fmt::format("{}: {}{}\n{}", title, reason, reason.ends_with('.') ? "" : ".",
                     answer.proven ? "" : proof_sentence(answer) + '\n');
}

}  // namespace

std::string members_table(const Result& result, std::span<const MemberFit> fits, const Info& info) {
  const DistanceUnit unit = unit_for(info, result.query);
  std::vector<TextTable::Column> columns{{"member", kLeftAligned},
                                         {"ties"},
                                         {"most hops"},
                                         {"least influence"},
                                         {"farthest"},
                                         {"from the place"},
                                         {"visits near it"},
                                         {"usual place", kLeftAligned},
                                         {"keywords", kLeftAligned}};
  for (std::string& title : metadata_columns(result.database, result.style)) {
    columns.push_back({std::move(title), kLeftAligned});
  }
  TextTable table(std::move(columns));
  for (const MemberFit& fit : fits) {
    std::vector<std::string> cells{
        std::string(fit.id),
        fit.ties > 0 ? count_text(fit.ties) : "",
        fit.most_hops ? std::to_string(*fit.most_hops) : "",
        fit.least_influence && !info.topics.empty() ? probability_text(*fit.least_influence) : "",
        fit.farthest ? unit.text(*fit.farthest) : "",
        fit.near_distance ? unit.text(*fit.near_distance) : "",
        fit.near_visits ? count_text(*fit.near_visits) : "",
        fit.usual_place ? point_text(*fit.usual_place, info.on_globe) : "",
        list_text(fit.keywords)};
    cells.insert(cells.end(), fit.metadata.begin(), fit.metadata.end());
    table.add_row(std::move(cells));
  }
  return table.text();
}

std::string answer_text(const Results& results) {
  const Answer& answer = results.answers[0];
  std::string text = results.style.id.empty() ? "" : results.style.id + ": ";
  text += headline(answer);
  text += "Limits: " + list_text(limit_phrases_of(results), "; ") + ".\n";
  if (!answer.members.empty()) {
    text += community_text(results[0], results.info) + alternatives_text(results[0], results.info);
  }
  text += "Cost: " + cost_sentence(answer.stats) + ".\n";
  if (answer.explanation) {
    text += "\nFunnel:\n" + funnel_table(answer, *answer.explanation);
    text += "\nPhases:\n" + phases_table(answer.stats, *answer.explanation);
  }
  return text;
}

}  // namespace kith::formats
