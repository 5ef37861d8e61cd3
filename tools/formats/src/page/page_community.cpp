#include "tools/formats/src/page/page_community.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace kith::formats {
namespace {

using Matrix = std::vector<std::vector<double>>;

constexpr size_t kMostMembersDrawn = Details::kMatrixLimit;
/// Past this many members, a mark or a cell for each of them says nothing, so the page sums up.
constexpr size_t kMostToldApart = 24;
constexpr size_t kHistogramBins = 8;
constexpr size_t kMostSharedKeywords = 8;

std::span<const std::string> drawn_members(const Answer& answer) {
  return std::span(answer.members).first(std::min(answer.members.size(), kMostMembersDrawn));
}

void write_page_matrix(JsonWriter& json, const Matrix& matrix) {
  json.array(matrix, [&](const std::vector<double>& row) {
    json.array(row, [&](double value) {
      json.raw(std::isfinite(value) ? fmt::format("{:.4g}", value) : "null");
    });
  });
}

/// Over the pairs of two different members that have a finite figure.
void write_page_spread(JsonWriter& json, const Matrix& matrix) {
  std::vector<double> values;
  for (size_t a = 0; a < matrix.size(); ++a) {
    for (size_t b = 0; b < matrix.size(); ++b) {
      if (a != b && std::isfinite(matrix[a][b])) values.push_back(matrix[a][b]);
    }
  }
  if (values.empty()) {
    json.raw("null");
    return;
  }
  std::ranges::sort(values);
  const double range = values.back() - values.front();
  std::vector<uint64_t> bins(range > 0 ? kHistogramBins : 1);
  for (const double value : values) {
    const double share = range > 0 ? (value - values.front()) / range : 0;
    ++bins[std::min(static_cast<size_t>(share * kHistogramBins), bins.size() - 1)];
  }
  json.object([&] {
    json.field("low", values.front()).field("median", values[values.size() / 2]);
    json.field("high", values.back()).field("bins", bins);
  });
}

void write_page_pairs(JsonWriter& json, const std::string& name, const Matrix& matrix) {
  const bool is_crowd = matrix.size() > kMostToldApart;
  write_page_matrix(json.key(name), is_crowd ? Matrix() : matrix);
  if (is_crowd) write_page_spread(json.key(name + "Spread"), matrix);
}

void write_page_members(JsonWriter& json, const Answer& answer,
                        const std::vector<MemberFit>& fits) {
  size_t next = 0;
  json.key("members").objects(drawn_members(answer), [&](const std::string& id) {
    const MemberFit& fit = fits[next++];
    json.field("id", id).field("ties", fit.ties).field("leastInfluence", fit.least_influence);
    json.field("farthest", fit.farthest).field("nearVisits", fit.near_visits);
    json.field("keywords", fit.keywords).field("metadata", fit.metadata);
  });
  const auto if_drawn = [&](size_t member) {
    return member < next ? std::optional(member) : std::nullopt;
  };
  const auto first = std::ranges::find(answer.members, answer.first_contact);
  json.field("firstContact", if_drawn(static_cast<size_t>(first - answer.members.begin())));
  json.field("hub", if_drawn(find_hub(answer).value_or(SIZE_MAX)));
}

void write_shared_keywords(JsonWriter& json, const std::vector<MemberFit>& fits) {
  std::map<std::string, uint64_t> holders;
  for (const MemberFit& fit : fits) {
    for (const std::string& keyword : fit.keywords) ++holders[keyword];
  }
  std::vector<std::pair<std::string, uint64_t>> shared(holders.begin(), holders.end());
  std::erase_if(shared, [](const auto& keyword) { return keyword.second < 2; });
  std::ranges::stable_sort(shared, std::greater(),
                           [](const auto& keyword) { return keyword.second; });
  shared.resize(std::min(shared.size(), kMostSharedKeywords));
  json.key("shared").objects(shared, [&](const auto& keyword) {
    json.field("keyword", keyword.first).field("holders", keyword.second);
  });
}

std::vector<std::string> community_notes(const Result& result, const std::vector<MemberFit>& fits) {
  std::vector<std::string> notes;
  if (fits.size() > kMostMembersDrawn) {
    notes.push_back(
        fmt::format("The pictures show the first {}.", count_text(kMostMembersDrawn, "member")));
  }
  for (const Result& other : result.alternatives()) {
    notes.push_back(fmt::format("Alternative {}: {}.", other.alternative,
                                short_list_text(other.answer.members, kBriefRows)));
  }
  for (const std::string& warning : result.answer.warnings) notes.push_back("Warning: " + warning);
  if (!result.answer.details && !fits.empty())
    notes.push_back("Warning: " + missing_details(result.answer));
  return notes;
}

}  // namespace

MapMarks marks_on_page(const Result& result) {
  const Answer& answer = result.answer;
  MapMarks marks{.shared = shared_squares(result),
                 .meet = answer.meet.value_or(std::vector<MeetingPlace>())};
  for (const std::string& user :
       answer.members.empty() ? std::span(&answer.user, 1) : drawn_members(answer)) {
    marks.visitors.push_back(shown_visits(result, user, true));
  }
  return marks;
}

void write_page_community(JsonWriter& json, const Result& result, const Info& info,
                          const PageMap* map, const MapMarks& marks) {
  const Answer& answer = result.answer;
  const std::vector<MemberFit> fits = member_fits(result, 0);
  json.field("title",
             result.group > 0 ? fmt::format("Group {}", result.group) : answer_title(answer));
  json.field("lead", community_lead(result, info));
  json.field("proven", answer.proven).field("proof", proof_sentence(answer));
  json.field("advice", hub_advice(result, fits)).field("notes", community_notes(result, fits));
  json.field("size", fits.size()).field("isCrowd", fits.size() > kMostToldApart);
  write_page_members(json, answer, fits);
  write_shared_keywords(json, fits);

  const Details none;
  const Details& details = answer.details ? *answer.details : none;
  json.key("ties").array(details.ties, [&](const Details::Tie& tie) {
    if (std::max(tie.a, tie.b) >= kMostMembersDrawn) return;
    json.array([&] { json.value(tie.a).value(tie.b); });
  });
  write_page_pairs(json, "influence", info.topics.empty() ? none.influence : details.influence);
  write_page_pairs(json, "distance", details.distance);

  if (map == nullptr) {
    json.key("meet").raw("[]").key("visitors").raw("[]").key("squares").raw("[]");
    return;
  }
  json.key("meet").objects(marks.meet, [&](const MeetingPlace& place) {
    json.field("name", meeting_place_text(place, info.on_globe));
    json.field("farthest", place.farthest).field("visitors", place.visitors);
    map->write_position(json.key("at"), place.point);
  });
  json.field("squareSide", DistanceUnit::of_lengths(info.on_globe).text(marks.shared.side));
  map->write_community_fields(json, marks);
}

}  // namespace kith::formats
