// What the formats of an answer share, and each one's entry point.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "kith/formats.h"
#include "tools/formats/src/text/json_writer.h"

namespace kith::formats {

struct Result {
  const Database& database;
  const Query& query;
  const Answer& answer;
  const AnswerStyle& style;
};

/// How a member stands to the rest. The three worst cases are unset without the matrices.
struct MemberFit {
  size_t ties = 0;
  std::optional<int> most_hops;
  std::optional<double> least_influence;  ///< The member's, on another.
  std::optional<double> farthest;
  std::vector<std::string> keywords;
  /// A value for each of metadata_columns(), perhaps empty.
  std::vector<std::string> metadata;
};

/// Empty unless the style asks for metadata.
std::vector<std::string> metadata_columns(const Result& result);
/// Indexed like Answer::members.
std::vector<MemberFit> member_fits(const Result& result);

/// "Proven the largest.", or what stopped the search and how large a community could be.
std::string proof_sentence(const Answer& answer);
/// "212 us by walk; 9 candidates, ..."
std::string cost_sentence(const Stats& stats);

/// The fields of an answer, into an object that is open.
void write_answer_fields(JsonWriter& json, const Result& result, bool with_details = true);

std::string answer_text(const Result& result);
std::string answer_geojson(const Result& result);
std::string answer_html(const Result& result);
std::string answer_csv(const Result& result);
std::string answer_graphml(const Result& result);

}  // namespace kith::formats
