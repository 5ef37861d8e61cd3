// What the formats of answers and groups share, and each one's entry point. A format only turns
// data into text: it may read what it shows of a member, but it searches and measures nothing.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kith/formats.h"
#include "kith/guide_formats.h"
#include "tools/formats/src/text/json_writer.h"
#include "tools/formats/src/text/words.h"

namespace kith::formats {

/// One community of an output.
struct Result {
  const Database& database;
  const Query& query;
  const Answer& answer;
  const AnswerStyle& style;
  /// Its number from 1, if the answer stands for a group. Its `user` is then empty.
  size_t group = 0;
  /// That group, or null.
  const Groups::Group* listed = nullptr;
  /// Its number from 1, if the answer is an alternative.
  size_t alternative = 0;

  std::vector<Result> alternatives() const;
  void check_stop() const {
    if (style.stop.stop_requested()) throw Error(ErrorKind::Cancelled, "stopped while writing");
  }
};

/// A whole output: one answer, or groups in the shape of answers.
struct Results {
  const Database& database;
  Query query;
  AnswerStyle style;
  /// For groups, as many as the format shows.
  std::span<const Answer> answers;
  /// These two are null for a query's answer.
  const Groups* groups = nullptr;
  const GroupOptions* options = nullptr;
  Info info = database.info();
  /// Format::Html then gives only its data, for the server's page.
  bool is_live = false;

  Result operator[](size_t i) const {
    if (groups == nullptr) return {database, query, answers[i], style};
    return {database, query, answers[i], style, i + 1, &groups->groups[i]};
  }
  /// Whether these are groups that were compared with an earlier list.
  bool are_compared() const { return groups != nullptr && groups->gone; }
  std::vector<Result> each() const;
};

/// Puts the limits in the database's own units, applies the style's blur, and writes its format.
std::string format_results(Results results);
/// The same for Format::Csv, in the columns' own types.
ArrowTable results_table(Results results);

/// What AnswerStyle::brief leaves of a long list.
inline constexpr size_t kBriefRows = 36;
inline constexpr std::string_view kHowToSeeAll =
    "To see all of them, pipe the output (| less), or use --format csv.\n";

/// How a member stands to the rest. The three worst cases are unset without the matrices.
struct MemberFit {
  std::string_view id;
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
  /// Unset for someone with no check-in that is shown.
  std::optional<Point> usual_place;
};

/// Empty unless the style asks for metadata.
std::vector<std::string> metadata_columns(const Database& database, const AnswerStyle& style);
/// Indexed like Answer::members. Only the first `placed` get their usual place, which takes a read
/// of their check-ins.
std::vector<MemberFit> member_fits(const Result& result, size_t placed = SIZE_MAX);
/// Why some of the members' figures are unknown and what to do about it, or else nothing.
std::string missing_details(const Answer& answer);

/// A member who is tied to most of a large community in which most members are tied to few.
std::optional<size_t> find_hub(const Answer& answer);
/// What to ask instead if a hub holds a query's answer together, or else nothing.
std::string hub_advice(const Result& result, const std::vector<MemberFit>& fits);

/// Its name, or else its narrowest category and its id. Empty if it has none of them.
std::string venue_text(const Venue& venue);
/// The same, with the point where nothing else tells which place it is.
std::string meeting_place_text(const MeetingPlace& place, bool on_globe);

inline constexpr std::string_view kNowhereToMeet =
    "No public place to meet was found that all of them can reach.";

/// "A community of 5 members around ann", or "No community around ann".
std::string answer_title(const Answer& answer);
/// "Proven largest.", or what stopped the search and how large a community could be.
std::string proof_sentence(const Answer& answer);
/// "212 us by walk; 9 candidates, ..."
std::string cost_sentence(const Stats& stats);

// Members and ties as two tables, for the formats that other programs read.

enum class CellType { Text, Integer, Real, Boolean };

template <typename Row>
struct Column {
  std::string name;
  CellType type = CellType::Text;
  /// The text as it is, or a value as JSON writes it. Empty if that is unknown or infinite.
  std::function<std::string(const Result&, const Row&)> cell;
  /// The same value in full, for Arrow.
  const char* arrow_format = ArrowColumn::kText;
  std::function<void(ArrowColumn&, const Result&, const Row&)> add_to;
};

/// Columns of metadata are renamed where they would clash.
std::vector<Column<MemberFit>> member_columns(const Results& results);
/// By the name of a column. The others are empty.
using SomeCells = std::map<std::string_view, std::string_view>;
/// The rows of CSV and Arrow: each member, of the alternatives too, and whoever has left a group.
void for_each_row(const Results& results,
                  const std::function<void(const Result&, const MemberFit&)>& add_member,
                  const std::function<void(SomeCells)>& add_leaver);
/// The first two are the ends' ids.
std::vector<Column<Details::Tie>> tie_columns();

inline std::span<const Details::Tie> ties_of(const Answer& answer) {
  return answer.details ? answer.details->ties : std::span<const Details::Tie>();
}

/// A line with one object, whose fields write_fields(json) writes.
template <typename Write>
std::string json_line(const Write& write_fields) {
  JsonWriter json;
  json.reserve(1024);
  return json.object([&] { write_fields(json); }).take_line();
}

/// The fields of an answer or a group, into an object that is open.
void write_answer_fields(JsonWriter& json, const Result& result, bool with_details = true);
void write_groups_fields(JsonWriter& json, const Results& results);
/// How a group differs from the earlier one, and the groups that are gone.
void write_change_fields(JsonWriter& json, const Groups::Group& group);
void write_gone_field(JsonWriter& json, const std::vector<EarlierGroup>& gone);

/// These two show the outcome of a query that guidance has tried.
inline std::string size_text(const Answer& answer) {
  return (answer.proven ? "" : "at least ") + count_text(answer.members.size(), "member");
}
inline void write_trial_fields(JsonWriter& json, const Trial& trial, const Database* database) {
  json.key("query").raw(to_json(trial.query, database));
  if (trial.groups > 0) json.field("groups", trial.groups);
  json.field("members", trial.answer.members);
  json.field("upper_bound", trial.answer.upper_bound).field("proven", trial.answer.proven);
}

/// A row of text for each of `fits`.
std::string members_table(const Result& result, std::span<const MemberFit> fits, const Info& info);
/// "3 groups with 20 of 31 eligible users, largest first.", or why there are none.
std::string groups_headline(const Results& results);
/// "Since the earlier list: 2 new, 1 grew, 5 same, 1 gone."
std::string changes_sentence(const Groups& groups);
uint64_t count_members(const Groups& groups);
/// The query's limits, and for groups their least size.
std::vector<std::string> limit_phrases_of(const Results& results);

std::string answer_text(const Results& results);
std::string groups_text(const Results& results);
std::string as_geojson(const Results& results);
std::string as_html(const Results& results);
std::string as_csv(const Results& results);
std::string as_graphml(const Results& results);

}  // namespace kith::formats
