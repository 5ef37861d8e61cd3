#include "tools/formats/src/answer/answer_formats.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "kith/topics.h"
#include "tools/formats/command_formats.h"
#include "tools/formats/src/answer/whereabouts.h"
#include "tools/formats/src/query/limit_phrases.h"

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

std::vector<size_t> ties_by_member(const Answer& answer) {
  std::vector<size_t> ties(answer.members.size());
  for (const Details::Tie& tie : ties_of(answer)) {
    ++ties[tie.a];
    ++ties[tie.b];
  }
  return ties;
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

std::vector<Result> Result::alternatives() const {
  std::vector<Result> all;
  for (const Answer& other : answer.alternatives) {
    all.push_back({database, query, other, style, 0, nullptr, all.size() + 1});
  }
  return all;
}

std::vector<Result> Results::each() const {
  std::vector<Result> all;
  all.reserve(answers.size());
  for (size_t i = 0; i < answers.size(); ++i) all.push_back((*this)[i]);
  return all;
}

std::vector<std::string> limit_phrases_of(const Results& results) {
  std::vector<std::string> phrases =
      limit_phrases(results.query, results.info, influence_rank(results.database, results.query));
  if (results.options != nullptr && results.options->min_size > 2) {
    phrases.push_back("at least " + count_text(results.options->min_size, "member"));
  }
  return phrases;
}

std::vector<std::string> metadata_columns(const Database& database, const AnswerStyle& style) {
  return style.metadata ? database.info().attributes : std::vector<std::string>{};
}

std::vector<MemberFit> member_fits(const Result& result, size_t placed) {
  const Database& database = result.database;
  const Answer& answer = result.answer;
  const AnswerStyle& style = result.style;
  const Details none;
  const Details& details = answer.details ? *answer.details : none;
  const std::vector<size_t> ties = ties_by_member(answer);
  const std::vector<std::string> columns = metadata_columns(database, style);
  const bool on_globe = style.reveal.places && database.info().on_globe;
  std::vector<MemberFit> fits;
  for (size_t i = 0; i < ties.size(); ++i) {
    result.check_stop();
    const std::string& id = answer.members[i];
    MemberFit& fit = fits.emplace_back(MemberFit{id, ties[i]});
    fit.most_hops = worst_of_row(details.hops, i, std::greater{});
    fit.least_influence = worst_of_row(details.influence, i, std::less{});
    fit.farthest = worst_of_row(details.distance, i, std::greater{});
    if (i < details.near_distances.size()) fit.near_distance = details.near_distances[i];
    if (i < details.near_visits.size()) fit.near_visits = details.near_visits[i];
    if (i < details.keywords.size()) fit.keywords = details.keywords[i];
    if (style.reveal.keywords) fit.keywords = database.keywords(id);
    if (i < placed) fit.usual_place = usual_place(shown_visits(result, id), on_globe);
    if (columns.empty()) continue;
    fit.metadata.resize(columns.size());
    for (auto& [column, value] : database.attributes(id)) {
      const auto position = std::ranges::find(columns, column) - columns.begin();
      fit.metadata.at(static_cast<size_t>(position)) = std::move(value);
    }
  }
  return fits;
}

std::string missing_details(const Answer& answer) {
  if (answer.members.empty() || (answer.details && !answer.details->distance.empty())) return "";
  if (ties_of(answer).empty()) {
    return "there are no details: ask for them, and let the call run to its end";
  }
  if (answer.members.size() <= Details::kMatrixLimit) {
    return "the details were cut short: ask again with a higher max_steps or timeout";
  }
  return fmt::format(
      "hops, influence and distances are given for up to {}: ask with a lower max_size",
      count_text(Details::kMatrixLimit, "member"));
}

std::optional<size_t> find_hub(const Answer& answer) {
  constexpr size_t kLeastSize = 10;
  const size_t size = answer.members.size();
  if (size < kLeastSize) return std::nullopt;
  const std::vector<size_t> ties = ties_by_member(answer);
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

std::string answer_title(const Answer& answer) {
  if (answer.members.empty()) return "No community around " + answer.user;
  return fmt::format("A {} of {} around {}{}",
                     answer.stopped_by == "refinement" ? "set" : "community",
                     count_text(answer.members.size(), "member"), answer.user,
                     answer.k ? fmt::format(", at k = {}", *answer.k) : "");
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

/// The results may then point into `blurred`.
void apply_units_and_blur(Results& results, std::vector<Answer>& blurred) {
  AnswerStyle& style = results.style;
  results.query = results.database.in_own_units(std::move(results.query));
  if (style.blur) {
    if (style.blur->in_metres && !results.info.on_globe) {
      style.blur = in_plane_unit("blur", style.blur->value, results.info.plane_unit);
    }
    const Blur blur(style.blur->value, results.info);
    blur.apply(results.query);
    blurred.assign(results.answers.begin(), results.answers.end());
    for (Answer& answer : blurred) blur.apply(answer);
    results.answers = blurred;
  }
}

}  // namespace

ArrowTable results_table(Results results) {
  std::vector<Answer> blurred;
  apply_units_and_blur(results, blurred);
  const std::vector<Column<MemberFit>> columns = member_columns(results);
  std::vector<ArrowColumn> table;
  for (const Column<MemberFit>& column : columns)
    table.emplace_back(column.name, column.arrow_format);
  const auto add_member = [&](const Result& result, const MemberFit& fit) {
    for (size_t i = 0; i < columns.size(); ++i) columns[i].add_to(table[i], result, fit);
  };
  for_each_row(results, add_member, [&](SomeCells cells) {
    for (size_t i = 0; i < columns.size(); ++i) {
      const std::string_view cell = cells[columns[i].name];
      cell.empty() ? table[i].add_null() : table[i].add_text(cell);
    }
  });
  return ArrowTable(std::move(table));
}

std::string format_results(Results results) {
  std::vector<Answer> blurred;
  apply_units_and_blur(results, blurred);
  switch (results.style.format) {
    case Format::Text:
      return results.groups != nullptr ? groups_text(results) : answer_text(results);
    case Format::GeoJson:
      return as_geojson(results);
    case Format::Html:
      return as_html(results);
    case Format::Csv:
      return as_csv(results);
    case Format::GraphMl:
      return as_graphml(results);
    case Format::Json:
      break;
  }
  return json_line([&](JsonWriter& json) {
    results.groups != nullptr ? write_groups_fields(json, results)
                              : write_answer_fields(json, results[0]);
  });
}

}  // namespace kith::formats

namespace kith {

ArrowTable answer_table(const Database& database, const Query& query, const Answer& answer,
                        AnswerStyle style) {
  style.format = Format::Csv;
  return formats::results_table({database, query, style, {&answer, 1}});
}

std::string format_answer(const Database& database, const Query& query, const Answer& answer,
                          const AnswerStyle& style) {
  if (style.format != Format::Json || style.blur) {
    return formats::format_results({database, query, style, {&answer, 1}});
  }
  // Plain JSON shows no limit, so a batch is spared the copying and converting of each query.
  return formats::json_line([&](formats::JsonWriter& json) {
    write_answer_fields(json, {database, query, answer, style});
  });
}

std::string format_live_answer(const Database& database, const Query& query, const Answer& answer,
                               AnswerStyle style) {
  style.format = Format::Html;
  formats::Results results{database, query, style, {&answer, 1}};
  results.is_live = true;
  return formats::format_results(std::move(results));
}

std::string format_error(const Error& error, Format format, std::string_view id) {
  if (format != Format::Json) {
    return fmt::format("{}{}Error: {}\n", id, id.empty() ? "" : ": ", printable(error.what()));
  }
  return formats::json_line([&](formats::JsonWriter& json) {
    if (!id.empty()) json.key("id").raw(id);
    json.field("error", error.what()).field("error_code", error.code());
  });
}

}  // namespace kith
