// The sentences that a page opens with.
#include <fmt/format.h>

#include <numeric>

#include "tools/formats/src/page/page_community.h"
#include "tools/formats/src/query/limit_phrases.h"

namespace kith::formats {
namespace {

constexpr size_t kMostNamedInLead = 8;

/// By the column "name", if the page shows metadata.
std::string person_text(const Result& result, const std::string& id) {
  if (!result.style.metadata) return id;
  for (const auto& [column, value] : result.database.attributes(id)) {
    if (column == "name" || column == "Name") return value;
  }
  return id;
}

std::string who_sentence(const Result& result) {
  const std::vector<std::string>& members = result.answer.members;
  if (result.answer.stopped_by == "refinement") {
    return fmt::format("{} people pass the checks against {}, but need not be close to each other.",
                       count_text(members.size()), person_text(result, result.answer.user));
  }
  if (members.size() <= kMostNamedInLead) {
    std::vector<std::string> names;
    for (const std::string& id : members) names.push_back(person_text(result, id));
    return fmt::format("{} people make a close-knit group: {}.", members.size(),
                       series_text(names));
  }
  const std::string people =
      count_text(members.size()) + " people" +
      (result.group > 0 ? "" : " around " + person_text(result, result.answer.user));
  const std::optional<size_t> hub = find_hub(result.answer);
  if (!hub) return people + " make a close-knit group.";
  return fmt::format("{} make one group, which {} holds together.", people,
                     person_text(result, members[*hub]));
}

std::string vicinity_text(const Query& query, Point near, const Info& info) {
  const double within = query.within.value_or(0);
  return fmt::format("within {} of {}", DistanceUnit(info, within).text(within),
                     point_text(near, info.on_globe));
}

/// Sentences that each start with a space. If the query has a place, that is where its people are
/// wanted, so no other place to meet is proposed.
std::string next_steps(const Result& result, const Info& info, std::string_view there) {
  const Answer& answer = result.answer;
  std::string text;
  if (answer.details && !answer.details->near_visits.empty()) {
    const std::vector<uint64_t>& visits = answer.details->near_visits;
    text = fmt::format(" Between them they have {} {}.",
                       count_text(std::reduce(visits.begin(), visits.end()), "visit"), there);
  }
  if (!answer.first_contact.empty()) {
    text += fmt::format(" Contact {} first.", person_text(result, answer.first_contact));
  }
  if (!answer.meet || result.query.near) return text;
  if (answer.meet->empty()) return fmt::format("{} {}", text, kNowhereToMeet);
  const MeetingPlace& place = answer.meet->front();
  return fmt::format("{} Meet {} {}, which on average is within {} of each of them.", text,
                     place.venue == Venue{} ? "near" : "at",
                     meeting_place_text(place, info.on_globe),
                     unit_for(info, result.query).text(place.farthest));
}

}  // namespace

std::string community_lead(const Result& result, const Info& info) {
  if (result.answer.members.empty()) {
    return fmt::format("No group was found: {}.", result.answer.reason);
  }
  const std::optional<Point>& near = result.query.near;
  return who_sentence(result) +
         next_steps(result, info, near ? vicinity_text(result.query, *near, info) : "");
}

std::string groups_lead(const Results& results) {
  const Info& info = results.info;
  const std::vector<Groups::Group>& groups = results.groups->groups;
  if (groups.empty()) return groups_headline(results);
  if (groups.size() == 1) return community_lead(results[0], info);
  const std::optional<Point>& near = results.query.near;
  return fmt::format("{} people{} make {} close-knit groups. Start with group 1, which has {}.{}",
                     count_text(count_members(*results.groups)),
                     near ? " who go " + vicinity_text(results.query, *near, info) : "",
                     count_text(groups.size()), count_text(groups.front().members.size(), "member"),
                     next_steps(results[0], info, "there"));
}

}  // namespace kith::formats
