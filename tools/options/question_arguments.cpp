#include "tools/options/question_arguments.h"

#include <utility>

#include "tools/options/common_arguments.h"

namespace kith::cli {
namespace {

constexpr int kDaysInWeek = 7;

/// "fri,sat", "mon-fri" or "fri-mon".
void add_days(std::vector<Day>& days, const std::string& text) {
  for (const std::string& item : parse_list(text)) {
    const size_t dash = item.find('-');
    days.push_back(parse_day(item.substr(0, dash)));
    if (dash == std::string::npos) continue;
    for (const Day last = parse_day(item.substr(dash + 1)); days.back() != last;) {
      days.push_back(static_cast<Day>((static_cast<int>(days.back()) + 1) % kDaysInWeek));
    }
  }
}

Window::Hours parse_hours(const std::string& text) {
  const size_t dash = text.find('-');
  if (dash == std::string::npos || text.find_first_not_of("0123456789-") != std::string::npos) {
    bad_usage("give two whole hours, such as 9-17 or 18-2");
  }
  return {static_cast<int>(parse_count(text.substr(0, dash), 0, 24)),
          static_cast<int>(parse_count(text.substr(dash + 1), 0, 24))};
}

void declare_place(Arguments& arguments, Query& query) {
  const auto set_near = [&query](const std::string& text) {
    const std::vector<std::string> parts = parse_list(text);
    if (parts.size() != 2) bad_usage("give two numbers, such as 40.73,-73.99");
    query.near = Point{parse_number(parts[0]), parse_number(parts[1])};
  };
  arguments.custom("--near", "LAT,LON", set_near, "A place, or X,Y for planar data");
  declare_limit(arguments, "--within", query.within, query.within_measure,
                "Each member's mean distance to that place is at most this, such as 1km or 15min");
  arguments.option("--min-visits", "N", query.min_visits,
                   "In place of the mean: each member has N check-ins within that limit of it");
}

void declare_window(Arguments& arguments, Window& window) {
  arguments.custom(
      "--from", "TIME", [&window](const std::string& text) { window.from = parse_timestamp(text); },
      "Those from 2024-03-01 or 2024-03-01T18:00 on, by the clock where they were made; or with Z "
      "or an offset, from that instant on");
  arguments.custom(
      "--until", "TIME",
      [&window](const std::string& text) { window.until = parse_timestamp(text); },
      "Those before this time");
  arguments
      .custom(
          "--days", "DAY,DAY", [&window](const std::string& text) { add_days(window.days, text); },
          "Those on these days, such as fri,sat or mon-fri")
      .repeatable();
  arguments.custom(
      "--hours", "H-H", [&window](const std::string& text) { window.hours = parse_hours(text); },
      "Those in these hours, such as 18-2. Hours past midnight belong to the day before");
}

}  // namespace

void declare_narrowing(Arguments& arguments, Query& query) {
  arguments.list("--cover", "A,B", query.cover, "Each of these keywords is held by some member");
  arguments.option("--max-size", "N", query.max_size,
                   "At most N members, and among such communities the most ties");
  arguments.flag("--ignore-unknown", query.ignore_unknown, "Pass over unknown ids in --without");
  arguments.heading("Regulars of a place");
  declare_place(arguments, query);
  arguments.heading(
      "Which check-ins count, in distances, visits and places to meet (default: all)");
  declare_window(arguments, query.window);
  arguments.list("--exclude-categories", "A,B", query.exclude_categories,
                 "Not those at venues of these categories, such as Airport,Residence");
}

void check_place_flags(const Arguments& arguments) {
  if (arguments.given("--near") != arguments.given("--within")) {
    bad_usage("--near and --within go together");
  }
  if (arguments.given("--min-visits") && !arguments.given("--near")) {
    bad_usage("--min-visits needs --near and --within");
  }
}

void orient_place(Query& query, bool on_globe) {
  if (query.near && on_globe) std::swap(query.near->x, query.near->y);
}

void declare_meet(Arguments& arguments, uint64_t& places) {
  arguments.option("--meet", "N", places,
                   "Add the N of the members' public venues whose farthest member is nearest");
}

void declare_disclosure(Arguments& arguments, AnswerStyle& style) {
  arguments.flag("--metadata", style.metadata, "Add the members' metadata, as loaded with --users");
  const auto reveal = [&style](const std::string& text) {
    style.reveal = style.reveal | parse_reveal(parse_list(text));
  };
  arguments
      .custom("--reveal", "keywords,places", reveal,
              "Add the members' keywords beyond the query's own, or their check-ins, venues and "
              "usual places, homes among them")
      .repeatable();
  Argument& blur = declare_distance(
      arguments, "--blur", style.blur, style.blur_in_metres,
      "Leave nothing finer than this, such as 500m: points move to the middles of squares, "
      "distances are rounded up, and no venue is named");
  blur.set = [&style, set = blur.set](const std::string& text) {
    set(text);
    if (style.blur == 0) bad_usage("give a length above 0, such as 500m");
  };
}

void declare_group_sizes(Arguments& arguments, GroupOptions& options) {
  arguments.option("--min-size", "N", options.min_size, "List no smaller group (default 2)");
  arguments.option("--max-groups", "N", options.max_groups, "List only the first N");
}

}  // namespace kith::cli
