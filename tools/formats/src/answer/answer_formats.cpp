#include "tools/formats/src/answer/answer_formats.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "tools/formats/src/answer/blur.h"
#include "tools/formats/src/text/words.h"

namespace kith::formats {
namespace {

/// The first of `row` by `before`, leaving out the member's own entry.
template <typename Value, typename Before>
std::optional<Value> worst_of_row(const std::vector<std::vector<Value>>& matrix, size_t member,
                                  Before before) {
  std::optional<Value> worst;
  if (matrix.empty()) return worst;
  for (size_t other = 0; other < matrix[member].size(); ++other) {
    const Value value = matrix[member][other];
    if (other != member && (!worst || before(value, *worst))) worst = value;
  }
  return worst;
}

void fill_fits_from_details(const Details& details, std::vector<MemberFit>& fits) {
  for (const Details::Tie& tie : details.ties) {
    ++fits[tie.a].ties;
    ++fits[tie.b].ties;
  }
  for (size_t i = 0; i < fits.size(); ++i) {
    fits[i].most_hops = worst_of_row(details.hops, i, std::greater{});
    fits[i].least_influence = worst_of_row(details.influence, i, std::less{});
    fits[i].farthest = worst_of_row(details.distance, i, std::greater{});
    if (i < details.keywords.size()) fits[i].keywords = details.keywords[i];
    if (i < details.near_distances.size()) fits[i].near_distance = details.near_distances[i];
    if (i < details.near_visits.size()) fits[i].near_visits = details.near_visits[i];
  }
}

std::string_view stop_phrase(std::string_view stopped_by) {
  if (stopped_by == "max_steps") return "the search ran out of steps";
  if (stopped_by == "timeout") return "the search ran out of time";
  if (stopped_by == "cancelled") return "the search was cancelled";
  return "there were too many candidates to search in full";
}

std::string refinement_sentence(const Answer& answer) {
  const std::string source = "The paper's refinement left them";
  if (!answer.violations) return source + ", so they need not be a community.";
  const Violations& broken = answer.violations.value();
  if (broken.pairs == 0) return source + ", and no pair breaks a rule.";
  const uint64_t size = answer.members.size();
  return fmt::format(
      "{}, and they are no community: a rule is broken in {} of {} (hops {}, influence {}, "
      "distance {}).",
      source, count_text(broken.pairs), count_text(size * (size - 1) / 2, "pair"),
      count_text(broken.hops.pairs), count_text(broken.influence.pairs),
      count_text(broken.distance.pairs));
}

}  // namespace

std::vector<std::string> metadata_columns(const Result& result) {
  return result.style.metadata ? result.database.info().attributes : std::vector<std::string>{};
}

std::vector<MemberFit> member_fits(const Result& result) {
  const Answer& answer = result.answer;
  std::vector<MemberFit> fits(answer.members.size());
  if (answer.details) fill_fits_from_details(*answer.details, fits);
  for (size_t i = 0; i < fits.size() && result.style.reveal.keywords; ++i) {
    fits[i].keywords = result.database.keywords(answer.members[i]);
  }
  const std::vector<std::string> columns = metadata_columns(result);
  for (size_t i = 0; i < fits.size() && !columns.empty(); ++i) {
    fits[i].metadata.resize(columns.size());
    for (auto& [column, value] : result.database.attributes(answer.members[i])) {
      const auto position = std::ranges::find(columns, column) - columns.begin();
      fits[i].metadata.at(static_cast<size_t>(position)) = std::move(value);
    }
  }
  return fits;
}

AnswerStyle in_own_units(AnswerStyle style, const Database& database) {
  if (!style.blur || !std::exchange(style.blur_in_metres, false)) return style;
  const Info info = database.info();
  if (!info.on_globe) style.blur = in_plane_unit("blur", *style.blur, info.plane_unit);
  return style;
}

std::optional<size_t> find_hub(const Answer& answer) {
  constexpr size_t kLeastSize = 10;
  const size_t size = answer.members.size();
  if (size < kLeastSize || !answer.details) return std::nullopt;
  std::vector<size_t> ties(size);
  for (const Details::Tie& tie : answer.details->ties) {
    ++ties[tie.a];
    ++ties[tie.b];
  }
  const auto most = std::ranges::max_element(ties);
  const auto tied_to_few = std::ranges::count_if(ties, [&](size_t own) { return 2 * own < size; });
  if (3 * *most < 2 * size || 2 * static_cast<size_t>(tied_to_few) <= size) return std::nullopt;
  return static_cast<size_t>(most - ties.begin());
}

std::string hub_advice(const Result& result, const std::vector<MemberFit>& fits) {
  const Answer& answer = result.answer;
  const std::optional<size_t> hub = find_hub(answer);
  if (!hub || result.query.max_size) return "";
  const std::string centre =
      fmt::format("{} is tied to {} of the other {}, most of whom are tied to few.",
                  printable(answer.members[*hub]), count_text(fits[*hub].ties),
                  count_text(answer.members.size() - 1));
  if (result.group > 0 || result.query.friends_only) {
    return centre + " For a small and tight group, add --max-size 8.";
  }
  return fmt::format("{} For a circle closer to {}, add --friends-only or --max-size 8.", centre,
                     printable(answer.user));
}

std::string venue_text(const Venue& venue) {
  if (!venue.name.empty()) return venue.name;
  std::string kind = venue.category.substr(venue.category.rfind('>') + 1);
  kind.erase(0, kind.find_first_not_of(' '));
  if (venue.id.empty()) return kind;
  return fmt::format("{} {}", kind.empty() ? "venue" : kind, venue.id);
}

std::string meeting_place_text(const MeetingPlace& place, bool on_globe) {
  std::string name = venue_text(place.venue);
  if (!place.venue.name.empty() || !place.venue.id.empty()) return name;
  const std::string point = point_text(place.point, on_globe);
  return name.empty() ? point : fmt::format("{} near {}", name, point);
}

std::string proof_sentence(const Answer& answer) {
  if (answer.stopped_by == "refinement") return refinement_sentence(answer);
  if (answer.proven && answer.tightest && !answer.members.empty()) {
    return *answer.tightest ? "Proven largest within the cap, and tightest."
                            : "Proven largest within the cap, but one with more ties may exist.";
  }
  if (answer.proven) return answer.members.empty() ? "Proven: there is none." : "Proven largest.";
  return fmt::format("Not proven: {}. No community has more than {}.",
                     stop_phrase(answer.stopped_by), count_text(answer.upper_bound, "member"));
}

std::string cost_sentence(const Stats& stats) {
  return fmt::format("{} by {}; {}, {}; {} pinned ({} read); {} ({} read)",
                     seconds_text(static_cast<double>(stats.micros) * 1e-6), stats.method,
                     count_text(stats.candidates, "candidate"), count_text(stats.steps, "step"),
                     count_text(stats.page_accesses, "page"), count_text(stats.page_reads),
                     count_text(stats.catalog_lookups, "catalog lookup"),
                     count_text(stats.catalog_reads));
}

namespace {

std::string format_result(const Result& result) {
  switch (result.style.format) {
    case Format::Text:
      return answer_text(result);
    case Format::GeoJson:
      return answer_geojson(result);
    case Format::Html:
      return answer_html(result);
    case Format::Csv:
      return answer_csv(result);
    case Format::GraphMl:
      return answer_graphml(result);
    case Format::Json:
      break;
  }
  JsonWriter json;
  json.reserve(1024);
  return json.object([&] { write_answer_fields(json, result); }).take_line();
}

}  // namespace
}  // namespace kith::formats

namespace kith {

std::string format_answer(const Database& database, const Query& query, const Answer& answer,
                          const AnswerStyle& style) {
  // Of the query, plain JSON reads only which check-ins count.
  if (style.format == Format::Json && !style.blur) {
    return formats::format_result({database, query, answer, style});
  }
  Query shown_query = database.in_own_units(query);
  if (!style.blur) return formats::format_result({database, shown_query, answer, style});
  const AnswerStyle measured = formats::in_own_units(style, database);
  const formats::Blur blur(measured.blur.value(), database.info());
  Answer shown = answer;
  blur.apply(shown_query);
  blur.apply(shown);
  return formats::format_result({database, shown_query, shown, measured});
}

std::string format_error(const Error& error, Format format, std::string_view id) {
  if (format != Format::Json) {
    return fmt::format("{}{}Error: {}\n", id, id.empty() ? "" : ": ", printable(error.what()));
  }
  formats::JsonWriter json;
  json.object([&] {
    if (!id.empty()) json.key("id").raw(id);
    json.field("error", error.what()).field("error_code", error.code());
  });
  return json.take_line();
}

}  // namespace kith
