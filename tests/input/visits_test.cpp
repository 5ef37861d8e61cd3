// When and where a check-in was made: times, zones and the table of venues.
#include <gtest/gtest.h>

#include <ctime>

#include "tests/input/reading.h"

namespace kith::testing {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

Rows local_clocks(Reading& reading) {
  Rows clocks;
  reading.read_checkins([&](const CheckinRow& row) {
    const std::optional<int64_t> clock = row.local_time ? row.local_time : row.time;
    const std::time_t seconds = clock.value_or(0);
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    clocks.push_back(clock ? fmt::format("{}-{} {}:{:02}", parts.tm_mon + 1, parts.tm_mday,
                                         parts.tm_hour, parts.tm_min)
                           : "none");
  });
  return clocks;
}

std::string visits(std::string_view header, const Rows& cells) {
  std::string text = fmt::format("user;lon;lat;{}\n", header);
  for (const std::string& cell : cells) text += "a;1;2;" + cell + "\n";
  return text;
}

TEST(LocalTimes, AreAsWrittenWithoutTheOffset) {
  Reading reading({{"checkins", visits("time", {"2021-07-04T23:30:00-07:00", "2021-07-04 9:05", "",
                                                "Sun Jul 04 2021 08:00:00 GMT+0200 (CEST)"})}});
  EXPECT_THAT(local_clocks(reading), ElementsAre("7-4 23:30", "7-4 9:05", "none", "7-4 8:00"));
  EXPECT_THAT(reading.files().warnings(), IsEmpty());
}

TEST(LocalTimes, AZoneMovesEveryInstantAndKnowsSummerTime) {
  Reading reading(
      {{"checkins", visits("time", {"2021-03-28T00:30Z", "2021-03-28T01:30+00:00", "1625355000",
                                    "2021-07-04T10:00+09:00", "2021-07-04"})},
       {"time-zone", "Europe/Oslo"}});
  EXPECT_THAT(local_clocks(reading),
              ElementsAre("3-28 1:30", "3-28 3:30", "7-4 1:30", "7-4 3:00", "7-4 0:00"));
  EXPECT_THAT(reading.files().warnings(), IsEmpty());

  Inputs inputs;
  for (const char* zone : {"Europe/Olso", "localtime", "../UTC"}) {
    EXPECT_THAT([&] { set_input_option(inputs, "time-zone", zone); },
                Fails(ErrorKind::InvalidArgument, "`time_zone`"));
  }
}

TEST(LocalTimes, AUnixTimeIsABadRowHoweverFarAboveTheFirstOffset) {
  Rows cells(3000, "2021-07-04 10:00;");
  cells[5] = "1625355000;";
  cells.emplace_back("2021-07-04T10:00+02:00;");
  Reading reading({{"checkins", visits("time;offset", cells)}});
  EXPECT_EQ(reading.checkins().size(), 3000);
  EXPECT_THAT(reading.bad_rows, ElementsAre(HasSubstr("checkins1:7: a Unix time")));

  cells.assign(3000, "1625355000;");
  EXPECT_EQ(checkins_in(visits("time;offset", cells)).size(), 3000);
  cells.emplace_back("1625355000;+02:00");
  const std::string text = visits("time;offset", cells);
  EXPECT_THAT(refusal({{"checkins", text}}), HasSubstr("`time_zone"));
  EXPECT_EQ(Reading({{"checkins", text}, {"max-bad-rows", "3000"}}).checkins().size(), 1);
}

TEST(LocalTimes, AnOffsetWithTwoReadingsIsAskedAbout) {
  const auto clocks = [](std::string_view name, const Rows& offsets, const std::string& unit = "") {
    Rows cells;
    for (const std::string& offset : offsets) cells.push_back("2021-01-10T12:00Z;" + offset);
    const std::string text = visits(fmt::format("time;{}", name), cells);
    Reading reading(
        {{"checkins", text}, {unit.empty() ? "ids" : "offset-unit", unit.empty() ? "text" : unit}});
    return local_clocks(reading);
  };
  EXPECT_THAT([&] { clocks("offset", {"-600"}); }, Fails(ErrorKind::BadInput, "`offset_unit`"));
  EXPECT_THAT(clocks("offset", {"-600"}, "hhmm"), ElementsAre("1-10 6:00"));
  EXPECT_THAT(clocks("offset", {"-600", "-500", "0"}),
              ElementsAre("1-10 6:00", "1-10 7:00", "1-10 12:00"));
  EXPECT_THAT(clocks("offset", {"-600", "-240"}), ElementsAre("1-10 2:00", "1-10 8:00"));
  EXPECT_THAT([&] { clocks("timezoneOffset", {"-60"}); }, Fails(ErrorKind::BadInput, "javascript"));
  EXPECT_THAT(clocks("timezoneOffset", {"-60"}, "javascript"), ElementsAre("1-10 13:00"));
  EXPECT_THAT([&] { clocks("tz", {"Mars/Tharsis"}); }, Fails(ErrorKind::BadInput, "tz database"));
}

TEST(LocalTimes, AColumnOfOffsetsMayHaveAnyUnit) {
  for (const std::string offset : {"530", "5,5", "19800", "+05:30", "+0530", "Asia/Kolkata"}) {
    Reading reading({{"checkins", visits("time;tz_offset", {"2021-01-10T20:00Z;" + offset})}});
    EXPECT_THAT(local_clocks(reading), ElementsAre("1-11 1:30")) << offset;
  }
  Reading reading(
      {{"checkins", visits("time;offset", {"2021-01-10T02:00Z;-3600", "2021-01-10T02:00Z;77"})},
       {"max-bad-rows", "1"}});
  EXPECT_THAT(local_clocks(reading), ElementsAre("1-10 1:00"));
  EXPECT_THAT(reading.report().first_bad_rows, ElementsAre(HasSubstr("3: not an offset")));
}

TEST(LocalTimes, AColumnOfTheirOwnIsPreferred) {
  Reading reading(
      {{"checkins", visits("utc_time;local_time", {"2021-01-10 02:00;2021-01-09 18:00"})}});
  EXPECT_THAT(local_clocks(reading), ElementsAre("1-9 18:00"));
}

TEST(LocalTimes, NoneIsDropped) {
  const auto fault = [](std::string_view header, const std::string& cell) {
    return refusal({{"checkins", visits(header, {cell})}});
  };
  EXPECT_THAT(fault("time", "03/04/2021 10:00"), HasSubstr("`date_order"));
  EXPECT_THAT(fault("time", "déjà"), HasSubstr("`time_format`"));
  EXPECT_THAT(fault("date;time", "2021-07-04;1830"), HasSubstr("not a time"));
  EXPECT_THAT(fault("joined", "2021-07-04"), HasSubstr("checkins.time=4"));

  Reading ticks({{"checkins", visits("time", {"17"})}});
  EXPECT_THAT(local_clocks(ticks), ElementsAre("none"));
  EXPECT_THAT(ticks.files().warnings(), ElementsAre(HasSubstr("no window")));
}

TEST(LocalTimes, AFormatsOffsetGivesTheClock) {
  Reading reading({{"checkins", visits("time", {"-0700 23h30 4-7-2021"})},
                   {"time-format", "%z %Hh%M %d-%m-%Y"}});
  EXPECT_THAT(local_clocks(reading), ElementsAre("7-4 23:30"));
}

TEST(LocalTimes, ADateAndATimeOfDayAreJoinedInAnySpelling) {
  for (const std::string cells :
       {"44381;0,78125", "44381;18:45", "2021-07-04;0.78125", "2021-07-04 00:00:00;6:45 PM",
        "04.07.2021;1899-12-30 18:45:00", "20210704;18:45:00", "2021-07-04;1625424300"}) {
    Reading reading({{"checkins", visits("date;time", {cells})}});
    EXPECT_THAT(local_clocks(reading), ElementsAre("7-4 18:45")) << cells;
  }
}

TEST(LocalTimes, TheReportSaysWhenNoLocalClockIsKnown) {
  Reading reading({{"checkins", visits("started_at", {"2021-01-10T02:00Z"})}});
  EXPECT_THAT(local_clocks(reading), ElementsAre("1-10 2:00"));
  EXPECT_THAT(reading.report().notes, Contains(HasSubstr("`time_zone")));
}

constexpr const char* kVenues = "id,name,lat,lng,category\n5,Tin Cup,10,20,Bar\n6,Shut,,,Zoo\n";

TEST(Venues, GiveACheckinItsPointNameAndCategory) {
  Reading reading({{"checkins", "userid,placeid\na,5\n"}, {"venues", kVenues}});
  EXPECT_TRUE(reading.files().on_globe());
  Rows rows;
  reading.read_checkins([&](const CheckinRow& row) {
    rows.push_back(
        fmt::format("{} {} {} {}", row.point.x, row.point.y, row.venue_name, row.category));
  });
  EXPECT_THAT(rows, ElementsAre("20 10 Tin Cup Bar"));
}

TEST(Venues, FillOnlyWhatTheCheckinLacks) {
  EXPECT_THAT(Reading({{"checkins", "user,lat,lon,spot,category\na,1,2,5,\nb,,,5,Pub\nc,3,4,9,\n"},
                       {"column", "checkins.venue=spot"},
                       {"venues", kVenues}})
                  .checkins(),
              ElementsAre("a|2|1|5|Bar", "b|20|10|5|Pub", "c|4|3|9"));
}

TEST(Venues, FoursquaresGlobalFiles) {
  Reading reading({{"checkins", "8\t4b0f\tTue Apr 03 18:00:06 +0000 2012\t-180\n"},
                   {"venues", "4b0f\t-23.5\t-46.5\tJazz Club\tBR\n"}});
  EXPECT_THAT(local_clocks(reading), ElementsAre("4-3 15:00"));
}

TEST(Venues, WhatCannotBeJoinedIsNamed) {
  EXPECT_THAT(refusal({{"checkins", "user,venue\na,5\n"}}), HasSubstr("`venues"));
  EXPECT_THAT(refusal({{"checkins", "user,lat,lon\na,1,2\n"}, {"venues", kVenues}}),
              HasSubstr("checkins.venue="));
  for (const std::string venue : {"6", "7", "5.0"}) {
    EXPECT_THAT(refusal({{"checkins", "user,venue\na," + venue}, {"venues", kVenues}}),
                AllOf(HasSubstr("checkins1:2"), HasSubstr("a venue that has none")));
  }
  EXPECT_EQ(refusal({{"checkins", "user,venue\na,5.0"}, {"venues", kVenues}, {"ids", "numbers"}}),
            "");
  EXPECT_THAT(refusal({{"venues", "venue,lon,lat\n1,2,3\n1,2,3\n1,2,4\n"}}),
              HasSubstr("venues1:4"));
}

}  // namespace
}  // namespace kith::testing
