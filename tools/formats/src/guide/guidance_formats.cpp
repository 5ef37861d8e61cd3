// What `kith suggest` prints.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

#include "kith/topics.h"
#include "tools/formats/src/answer/answer_formats.h"
#include "tools/formats/src/query/command_line.h"
#include "tools/formats/src/query/limit_phrases.h"

namespace kith {
namespace formats {
namespace {

constexpr uint64_t kLongestBar = 30;
constexpr size_t kMostTopicsShown = 20;
constexpr TextTable::Align kLeft = TextTable::Align::Left;

void write_spread(JsonWriter& json, std::string_view name, const Spread& spread) {
  constexpr std::array kPercents = {"10", "25", "50", "75", "90"};
  json.key(name).object([&] {
    json.field("count", spread.count).key("quantiles").object([&] {
      for (size_t i = 0; i < spread.quantiles.size(); ++i) {
        json.field(kPercents.at(i), spread.quantiles[i]);
      }
    });
    json.key("bins").objects(spread.bins, [&](const Spread::Bin& bin) {
      json.field("low", bin.low).field("high", bin.high).field("count", bin.count);
    });
  });
}

void write_guidance_fields(JsonWriter& json, const Guidance& guidance, std::string_view directory,
                           const Info& info) {
  json.field("user", guidance.user).field("users", guidance.users);
  json.key("topics").objects(guidance.topics, [&](const Guidance::Topic& topic) {
    json.field("name", topic.name).field("mean_influence", topic.mean_influence);
  });
  json.key("keywords").objects(guidance.keywords, [&](const Guidance::Keyword& keyword) {
    json.field("text", keyword.text).field("holders", keyword.holders).field("own", keyword.own);
  });
  write_spread(json, "influence", guidance.influence);
  write_spread(json, "distance", guidance.distance);
  write_spread(json, "triangles", guidance.triangles);
  write_spread(json, "truss", guidance.truss);
  write_spread(json, "close_friends", guidance.close_friends);
  json.field("days", guidance.days).field("hours", guidance.hours);
  json.key("sizes").objects(guidance.sizes, [&](const Guidance::Size& size) {
    json.field("k", size.k).field("max_hops", size.max_hops);
    json.field("members", size.members).field("proven", size.proven);
    json.field("upper_bound", size.upper_bound);
  });
  json.key("log").object([&] {
    json.field("queries", guidance.log.queries);
    write_spread(json, "k", guidance.log.k);
    write_spread(json, "max_hops", guidance.log.max_hops);
    write_spread(json, "max_distance", guidance.log.max_distance);
    write_spread(json, "min_influence", guidance.log.min_influence);
  });
  json.key("queries").objects(guidance.queries, [&](const Guidance::Suggestion& suggestion) {
    json.field("aim", suggestion.aim);
    json.field("command", query_command_line(directory, suggestion.query, info));
    write_trial_fields(json, suggestion, nullptr);
  });
  json.field("warnings", guidance.warnings);
}

using Show = std::function<std::string(double)>;

std::string show_whole(double number) { return fmt::format("{:.0f}", number); }
std::string show_share(double number) { return fmt::format("{:.2g}", number); }

std::string section(const std::string& title, const std::string& body) {
  return body.empty() ? "" : fmt::format("\n{}:\n{}", title, body);
}

/// A bin of whole numbers is named by its first and last.
std::string histogram(std::string_view title, const Spread& spread, const Show& show, bool whole) {
  if (spread.bins.empty()) return "";
  const uint64_t most = std::ranges::max(spread.bins, {}, &Spread::Bin::count).count;
  TextTable table({{""}, {""}, {"", kLeft}});
  for (const auto& [low, high, count] : spread.bins) {
    const double last = whole ? high - 1 : high;
    const uint64_t percent = (200 * count + spread.count) / (2 * spread.count);
    table.add_row({last == low ? show(low) : show(low) + " - " + show(last),
                   percent == 0 && count > 0 ? "<1%" : fmt::format("{}%", percent),
                   std::string((count * kLongestBar + most - 1) / most, '#')});
  }
  return section(fmt::format("{}, median {}", title, show(spread.quantiles.at(2))), table.text());
}

std::string topics_table(const Guidance& guidance) {
  TextTable table({{"", kLeft}, {""}});
  for (size_t i = 0; i < std::min(guidance.topics.size(), kMostTopicsShown); ++i) {
    table.add_row({guidance.topics[i].name, probability_text(guidance.topics[i].mean_influence)});
  }
  const bool is_cut = guidance.topics.size() > kMostTopicsShown;
  return table.text() + (is_cut ? "  ... `kith info` lists them all\n" : "");
}

std::string keywords_table(const Guidance& guidance) {
  TextTable table({{"", kLeft}, {""}, {"", kLeft}});
  for (const Guidance::Keyword& keyword : guidance.keywords) {
    table.add_row({keyword.text, count_text(keyword.holders),
                   keyword.own ? guidance.user.value_or("") + " has it" : ""});
  }
  return table.text();
}

std::string sizes_section(const Guidance& guidance) {
  if (guidance.sizes.empty()) return "";
  TextTable table({{""}, {""}, {"", kLeft}});
  for (const Guidance::Size& size : guidance.sizes) {
    table.add_row({count_text(static_cast<uint64_t>(size.max_hops), "hop"),
                   count_text(size.members),
                   size.proven ? "" : "found, of at most " + count_text(size.upper_bound)});
  }
  return section(fmt::format("{} at k = {}, at any distance and influence (--max-hops)",
                             guidance.user ? "Members" : "Typical size", guidance.sizes.front().k),
                 table.text());
}

std::string log_section(const Guidance::Log& log, const Info& info) {
  if (log.queries == 0) return "";
  TextTable table({{"", kLeft}, {"set in"}, {"10%"}, {"25%"}, {"median"}, {"75%"}, {"90%"}});
  const auto add = [&](const char* flag, const Spread& spread, const Show& show) {
    std::vector<std::string> cells{flag, count_text(spread.count)};
    for (const double quantile : spread.quantiles) cells.push_back(show(quantile));
    table.add_row(std::move(cells));
  };
  const DistanceUnit unit(info, log.max_distance.count > 0 ? log.max_distance.quantiles.at(2) : 0);
  add("-k", log.k, show_whole);
  add("--max-hops", log.max_hops, show_whole);
  add("--max-distance", log.max_distance, [&](double distance) { return unit.text(distance); });
  add("--min-influence", log.min_influence, show_share);
  return section(
      fmt::format("Limits of the logged queries that had an answer ({})", count_text(log.queries)),
      table.text());
}

std::string queries_section(const Database& database, const Guidance& guidance,
                            std::string_view directory, const Info& info) {
  std::string text;
  for (const Guidance::Suggestion& suggestion : guidance.queries) {
    const std::string_view aim = suggestion.aim == "nearby"      ? "The nearest"
                                 : suggestion.aim == "influence" ? "The most influence"
                                 : suggestion.aim == "keyword"   ? "A shared interest"
                                                                 : "The most close-knit";
    const std::optional<double> rank = influence_rank(database, suggestion.query);
    text += fmt::format("  # {}: {}{}\n  {}\n", aim, size_text(suggestion.answer),
                        rank ? ", at a limit " + rank_phrase(*rank) : "",
                        query_command_line(directory, suggestion.query, info));
  }
  return section("Queries that have an answer", text);
}

std::string guidance_text(const Database& database, const Guidance& guidance,
                          std::string_view directory, const Info& info) {
  const DistanceUnit unit(info);
  const Show show_distance = [&](double distance) { return unit.text(distance); };
  const std::string users = count_text(guidance.users, "user");
  const std::string headline =
      guidance.user
          ? fmt::format("Around {}: {} within two hops.\n", printable(*guidance.user), users)
      : guidance.users < info.users
          ? fmt::format("From a sample of {}, out of {}.\n", users, count_text(info.users))
          : fmt::format("From all {}.\n", users);
  return headline +
         section("Topics, with a friend's mean influence (--topics)",
                 guidance.influence.count > 0 ? topics_table(guidance) : "") +
         section("Frequent keywords, and how many have each (--keywords)",
                 keywords_table(guidance)) +
         histogram("Influence on a friend (--min-influence)", guidance.influence, show_share,
                   false) +
         histogram("Distance between friends (--max-distance)", guidance.distance, show_distance,
                   false) +
         histogram("Triangles that a friendship lies in", guidance.triangles, show_whole, true) +
         histogram("Highest k at which a friendship is a tie (-k)", guidance.truss, show_whole,
                   true) +
         sizes_section(guidance) + log_section(guidance.log, info) +
         queries_section(database, guidance, directory, info);
}

}  // namespace
}  // namespace formats

std::string format_guidance(const Database& database, const Guidance& guidance, Format format,
                            std::string_view directory) {
  const Info info = database.info();
  if (format != Format::Json) return formats::guidance_text(database, guidance, directory, info);
  return formats::json_line(
      [&](auto& json) { formats::write_guidance_fields(json, guidance, directory, info); });
}

}  // namespace kith
