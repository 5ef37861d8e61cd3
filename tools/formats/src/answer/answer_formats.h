// What the formats of an answer share, and each one's entry point.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kith/formats.h"
#include "kith/guide.h"
#include "tools/formats/src/text/json_writer.h"
#include "tools/formats/src/text/words.h"

namespace kith::formats {

struct Result {
  const Database& database;
  const Query& query;
  const Answer& answer;
  const AnswerStyle& style;
  /// Its number from 1, if the answer stands for a group. Its `user` is then empty.
  size_t group = 0;
};

/// Groups in the shape of answers, so that they share the answers' formats.
struct GroupResults {
  const Database& database;
  /// The limits in the database's own units, with the place that the options may have given.
  Query query;
  const GroupOptions& options;
  const Groups& groups;
  AnswerStyle style;
  /// One for each group, or for as many as the format shows.
  std::vector<Answer> answers;

  Result operator[](size_t i) const { return {database, query, answers[i], style, i + 1}; }
};

/// What AnswerStyle::brief leaves of a long list.
inline constexpr size_t kBriefRows = 36;
inline constexpr std::string_view kHowToSeeAll =
    "To see all of them, pipe the output (| less), or use --format csv.\n";

/// The style with its blur in the unit of the database's lengths.
AnswerStyle in_own_units(AnswerStyle style, const Database& database);

/// How a member stands to the rest. The three worst cases are unset without the matrices.
struct MemberFit {
  size_t ties = 0;
  std::optional<int> most_hops;
  std::optional<double> least_influence;  ///< The member's, on another.
  std::optional<double> farthest;
  /// These two are set if the query has a place.
  std::optional<double> near_distance;
  std::optional<uint64_t> near_visits;
  /// Those among the query's, or all if the style reveals them.
  std::vector<std::string> keywords;
  /// A value for each of metadata_columns(), perhaps empty.
  std::vector<std::string> metadata;
};

/// Empty unless the style asks for metadata.
std::vector<std::string> metadata_columns(const Result& result);
/// Indexed like Answer::members.
std::vector<MemberFit> member_fits(const Result& result);

/// A member who is tied to most of a large community in which most members are tied to few.
std::optional<size_t> find_hub(const Answer& answer);
/// What to ask instead if a hub holds a query's answer together, or else nothing.
std::string hub_advice(const Result& result, const std::vector<MemberFit>& fits);

/// Its name, or else its narrowest category and its id. Empty if it has none of them.
std::string venue_text(const Venue& venue);
/// The same, with the point where nothing else tells which place it is.
std::string meeting_place_text(const MeetingPlace& place, bool on_globe);

/// "Proven largest.", or what stopped the search and how large a community could be.
std::string proof_sentence(const Answer& answer);
/// "212 us by walk; 9 candidates, ..."
std::string cost_sentence(const Stats& stats);

/// The fields of an answer, into an object that is open.
void write_answer_fields(JsonWriter& json, const Result& result, bool with_details = true);
/// `first_contact` and `meet`, where the answer has them.
void write_meeting_fields(JsonWriter& json, const Result& result);
/// `metadata`, `keywords` and `places`, where the style asks for them.
void write_asked_fields(JsonWriter& json, const Result& result);
void write_details_field(JsonWriter& json, const Answer& answer, const Details& details);

/// A row of text for each of `fits`, which are those of the first members.
std::string members_table(const Result& result, std::span<const MemberFit> fits, const Info& info,
                          const DistanceUnit& unit);

std::string answer_text(const Result& result);
std::string answer_geojson(const Result& result);
std::string answer_html(const Result& result);
std::string answer_csv(const Result& result);
std::string answer_graphml(const Result& result);

void write_groups_fields(JsonWriter& json, const GroupResults& results);
/// "3 groups with 20 of 31 eligible users, largest first.", or why there are none.
std::string groups_headline(const Groups& groups);
std::vector<std::string> group_limit_phrases(const GroupResults& results, const Info& info);

std::string groups_geojson(const GroupResults& results);
std::string groups_html(const GroupResults& results);
std::string groups_csv(const GroupResults& results);
std::string groups_graphml(const GroupResults& results);

}  // namespace kith::formats
