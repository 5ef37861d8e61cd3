// Times, venues, and the questions that need them.
#include <kith/c.h>
#include <kith/guide_formats.h>
#include <kith/loader.h>
#include <kith/messages.h>

#include "promise.h"

namespace promise {
namespace {

using namespace kith;

void load_three_at_a_bar(const std::filesystem::path& directory) {
  Loader loader(directory, LoadOptions{.exclude_categories = {"Airport"}});
  loader.add_road_node("west", {0, 0});
  loader.add_road_node("east", {1000, 0});
  loader.add_road("west", "east");
  loader.add_venue(Venue{.id = "joe", .name = "Joe's", .category = "Bar"}, {100, 0});
  loader.add_arc("ann", "bo");
  loader.add_arc("bo", "cy");
  loader.add_arc("cy", "ann");
  const int64_t friday = parse_local_time("2024-03-01T20:00");
  for (const char* user : {"ann", "bo", "cy"}) {
    loader.add_checkin(user,
                       {.venue = "joe", .local_time = friday, .venue_name = "", .at_venue = true});
  }
  loader.finish();
}

void use_groups(const Database& database, Query limits) {
  limits.user.clear();
  limits.friends_only = false;
  const GroupOptions options{.meet = 1};
  const Groups groups = find_groups(database, limits, options);
  const Groups::Group& group = groups.groups.at(0);
  typed<std::vector<uint64_t>, std::string, std::optional<bool>>(group.visits, group.first_contact,
                                                                 group.tightest);
  REQUIRE(group.meet->at(0).venue ==
          meeting_places(database, group.members, 1, limits).at(0).venue);
  REQUIRE(community_details(database, group.members, limits).ties.size() == 3);
  const AnswerStyle style{.format = Format::Csv, .blur = 500, .brief = false};
  REQUIRE(format_styled_groups(database, limits, options, groups, style).starts_with("group,"));
  typed<bool, uint64_t>(Changes{}.gave_up, Guidance::Size{}.upper_bound);
}

}  // namespace

void use_questions(const std::filesystem::path& folder) {
  load_three_at_a_bar(folder / "bar");
  const Database database(folder / "bar");
  const Info info = database.info();
  typed<uint64_t, uint64_t, std::optional<int64_t>, std::string>(info.venues, info.timed_checkins,
                                                                 info.last_time, info.time_zone);
  REQUIRE(format_local_time(*info.first_time) == "2024-03-01T20:00:00");

  const Window window{
      .from = 0, .until = {}, .days = {parse_day("fri")}, .hours = Window::Hours{18, 2}};
  REQUIRE(window.is_set() && to_string(Day::Friday) == "fri" && looks_like_formula("=1"));
  const Query query{.user = "ann",
                    .cover = {},
                    .max_size = 3,
                    .window = window,
                    .exclude_categories = {},
                    .near = Point{0, 0},
                    .within = 200,
                    .min_visits = 1,
                    .friends_only = true,
                    .ignore_unknown = true};
  REQUIRE(parse_request(to_json(query, &database), {}, &database).query.window == window);
  const Answer answer = database.query(query, {.details = true, .meet = 1});
  const MeetingPlace& place = answer.meet->at(0);
  REQUIRE(place.venue.name == "Joe's" && place.visitors == 3 && place.point.x > place.farthest);
  REQUIRE(answer.first_contact == "ann" && *answer.tightest);
  REQUIRE(answer.details->near_visits.size() == answer.details->near_distances.size());
  const VenueVisit visit = database.visits("ann", query).at(0);
  REQUIRE(visit.time == visit.local_time && visit.venue.category == "Bar");
  REQUIRE(format_timestamp(parse_timestamp("2024-03-01T20:00-05:00")).ends_with(":00-05:00"));
  REQUIRE(database.in_own_units(query).within == 200 && in_plane_unit("within", 1, 0.5) == 2);
  REQUIRE(parse_reveal(std::vector<std::string>{"places"}).places);
  use_groups(database, query);

  kith_database* handle = kith_open((folder / "bar").c_str(), nullptr, nullptr);
  char* groups = kith_groups(handle, "{}", nullptr, nullptr, nullptr);
  REQUIRE(groups != nullptr);
  kith_free(groups);
  kith_close(handle);
}

}  // namespace promise
