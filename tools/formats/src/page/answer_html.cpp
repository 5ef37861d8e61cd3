// The page of tools/formats/page/, with an answer's data in it. Users' text enters only as JSON.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/page/page_map.h"
#include "tools/formats/src/text/words.h"

namespace kith::formats {
namespace {

constexpr std::string_view kPage =
#include "page.inc"
    ;
constexpr std::string_view kDataMark = "\"the answer goes here\"";
constexpr size_t kMostMembersDrawn = Details::kMatrixLimit;

void write_page_matrix(JsonWriter& json, const std::vector<std::vector<double>>& matrix) {
  json.array(matrix, [&](const std::vector<double>& row) {
    json.array(row, [&](double value) {
      json.raw(std::isfinite(value) ? fmt::format("{:.4g}", value) : "null");
    });
  });
}

void write_page_members(JsonWriter& json, const Result& result, size_t drawn) {
  const std::vector<MemberFit> fits = member_fits(result);
  json.array([&] {
    for (size_t i = 0; i < drawn; ++i) {
      const MemberFit& fit = fits[i];
      json.object([&] {
        json.field("id", result.answer.members[i]).field("ties", fit.ties);
        json.field("mostHops", fit.most_hops).field("leastInfluence", fit.least_influence);
        json.field("farthest", fit.farthest).field("keywords", fit.keywords);
        json.field("metadata", fit.metadata);
      });
    }
  });
}

void write_page_details(JsonWriter& json, const Details& details, size_t drawn, bool has_topics) {
  json.key("ties").array(details.ties, [&](const Details::Tie& tie) {
    if (std::max(tie.a, tie.b) < drawn) json.array([&] { json.value(tie.a).value(tie.b); });
  });
  if (has_topics) write_page_matrix(json.key("influence"), details.influence);
  write_page_matrix(json.key("distance"), details.distance);
}

void write_page_fields(JsonWriter& json, const Result& result) {
  const Answer& answer = result.answer;
  const Info info = result.database.info();
  const DistanceUnit unit(info, result.query.max_distance);
  const size_t drawn = std::min(answer.members.size(), kMostMembersDrawn);
  json.field("user", answer.user).field("size", answer.members.size());
  json.field("proven", answer.proven).field("proof", proof_sentence(answer));
  json.field("reason", answer.reason).field("warnings", answer.warnings);
  json.field("limits", limit_phrases(result.query, unit)).field("query", to_json(result.query));
  json.field("unit", unit.name()).field("cost", cost_sentence(answer.stats));
  json.field("mapUnit", DistanceUnit::of_lengths(info.on_globe, info.cost == RoadCost::Time
                                                                    ? std::nullopt
                                                                    : result.query.max_distance)
                            .name());
  json.field("measure", measure_phrase(info));
  json.key("pages").objects(answer.stats.pages, [&](const PageCost& pages) {
    json.field("kind", pages.kind).field("accesses", pages.accesses).field("reads", pages.reads);
  });
  json.field("metadataColumns", metadata_columns(result));
  write_page_members(json.key("members"), result, drawn);
  write_page_details(json, answer.details.value_or(Details{}), drawn, !info.topics.empty());
  // With no community, the map still shows where the query's user goes.
  write_page_map(json.key("map"), result.database,
                 drawn > 0 ? std::span(answer.members).first(drawn) : std::span(&answer.user, 1));
}

}  // namespace

std::string answer_html(const Result& result) {
  const size_t mark = kPage.find(kDataMark);
  JsonWriter json;
  json.object([&] { write_page_fields(json, result); });
  return fmt::format("{}{}{}", kPage.substr(0, mark), json.take(),
                     kPage.substr(mark + kDataMark.size()));
}

}  // namespace kith::formats
