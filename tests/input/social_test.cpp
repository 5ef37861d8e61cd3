// Friends, check-ins, keywords and users, in the shapes that they come in.
#include <gtest/gtest.h>

#include "tests/input/reading.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

TEST(Friends, OnlyColumnsOfProbabilitiesAreTopics) {
  Reading reading({{"friends",
                    "id,from,to,jazz,met,how,golf,polo,flag\n"
                    "1,a,b,0.5,1356998400,work,,,1\n"
                    "0,b,c,,1356998401,school,1,,0\n"
                    "1,c,a,-0,1356998402,work,0.125,,1\n"}});
  EXPECT_THAT(reading.topics(), ElementsAre("jazz", "golf", "flag"));
  EXPECT_THAT(reading.friends(), ElementsAre("a|b|0.5|0|1", "b|c|0|1|0", "c|a|0|0.125|1"));
  EXPECT_THAT(reading.report().ignored_columns, ElementsAre("id", "met", "how", "polo"));
  EXPECT_THAT(refusal({{"friends", "from,to,jazz,golf\na,b,0.5,12\nb,c,1,7\n"}}),
              HasSubstr("`topics=4%"));
}

TEST(Friends, TopicsCanBeChosen) {
  const std::string text = "from,to,jazz,calls,golf\n1,2,0.5,1,0.25\n2,3,0.5,1,1\n3,1,0,4,0\n";
  EXPECT_THAT(refusal({{"friends", text}}), HasSubstr("`topics"));
  EXPECT_EQ(Reading({{"friends", text}, {"topics", "Golf,3"}}).friends()[0], "1|2|0.25|0.5");
  EXPECT_EQ(Reading({{"friends", text}, {"topics", "none"}}).friends()[0], "1|2");
  EXPECT_THAT(refusal({{"friends", text}, {"topics", "polo"}}), HasSubstr("\"polo\""));
}

TEST(Friends, PercentagesAreReadIfMarkedAndWarnedOfIfNot) {
  EXPECT_THAT(friends_in("from;to;jazz (%);golf_pct\n1;2;12,5;0,5\n2;3;1;1\n"),
              ElementsAre("1|2|0.125|0.5", "2|3|0.01|1"));
  EXPECT_THAT(
      Reading({{"friends", "from,to,jazz %\n1,2,75\n"}, {"friends", "from,to,jazz %\n2,3,1\n"}})
          .friends(),
      ElementsAre("1|2|0.75", "2|3|0.01"));

  const std::string text = "from,to,jazz,year,met\n1,2,75,19,1356998400\n2,3,50,20,1356998400\n";
  Reading unmarked({{"friends", text}});
  EXPECT_THAT(unmarked.friends(), ElementsAre("1|2", "2|3"));
  EXPECT_THAT(unmarked.files().warnings(), ElementsAre(HasSubstr("`topics=3%")));
  for (const std::string topics : {"3%", "jazz%"}) {
    Reading marked({{"friends", text}, {"topics", topics}});
    EXPECT_THAT(marked.friends(), ElementsAre("1|2|0.75", "2|3|0.5"));
    EXPECT_THAT(marked.topics(), ElementsAre("jazz"));
    EXPECT_THAT(marked.files().warnings(), IsEmpty());
  }
}

TEST(Friends, ATopicIsNotLostAmongMissingValues) {
  EXPECT_THAT(refusal({{"friends", "from,to,jazz\n" + repeated("1,2,NA\n", 9) + "2,3,0.5\n"}}),
              HasSubstr("left empty means 0"));
  EXPECT_THAT(friends_in("from,to,jazz\n1,2,NULL\n"), ElementsAre("1|2"));
}

TEST(Friends, TopicsInRowsAreNotMergedUnasked) {
  const std::string text = "from,to,Topic,p\n1,2,jazz,0.5\n1,2,golf,0.25\n";
  EXPECT_THAT(refusal({{"friends", text}}), HasSubstr("`topics=4`"));
  EXPECT_THAT(Reading({{"friends", text}, {"topics", "4"}}).friends(),
              ElementsAre("1|2|0.5", "1|2|0.25"));
  EXPECT_THAT(friends_in("from,to,topic\n1,2,0.5\n"), ElementsAre("1|2|0.5"));
}

TEST(Friends, AnIdThatManyPeopleWouldShareStopsTheLoad) {
  const std::string rows = "from,to\n" + repeated("al,bo\n", 2500);
  for (const std::string id : {"7.65432E+17", "1.23457e+06", "#N/A", "NA"}) {
    const std::string text = rows + "al," + id + "\n";
    EXPECT_THAT(refusal({{"friends", text}}),
                ::testing::AllOf(HasSubstr("friends1:2502"), HasSubstr("`ids=text`")));
    EXPECT_EQ(Reading({{"friends", text}, {"ids", "text"}}).friends().back(), "al|" + id);
  }
  EXPECT_EQ(Reading({{"friends", rows + "al,NA\n"}, {"ids", "numbers"}}).friends().size(), 2500);
  EXPECT_THAT(refusal({{"friends", "user,friends\n4,5;7.65432E+17\n"}}), HasSubstr("`ids=text`"));
  EXPECT_THAT(friends_in("from,to\n765432e17,Nan\n"), ElementsAre("765432e17|Nan"));
}

TEST(Friends, Snap) {
  EXPECT_THAT(friends_in("# Directed graph (from a to b)\n# Nodes: 3 Edges: 2\n# "
                         "FromNodeId\tToNodeId\n0\t1\r\n1\t2\r\n"),
              ElementsAre("0|1", "1|2"));
  Reading reading({{"friends", "5 6 1217567877 0.5 1\n6 7 1217573801 0.75 0\n"}});
  EXPECT_THAT(reading.friends(), ElementsAre("5|6|0.5|1", "6|7|0.75|0"));
  EXPECT_THAT(reading.topics(), ElementsAre("t1", "t2"));
  EXPECT_THAT(friends_in("5 6 {}\n6 7 {}\n"), ElementsAre("5|6", "6|7"));
}

TEST(Friends, ARowNumberIsNotTakenForAUser) {
  const std::string text = "0,50,51\n1,51,52\n2,52,50\n3,50,53\n";
  EXPECT_THAT(refusal({{"friends", text}}), HasSubstr("row's number"));
  EXPECT_EQ(Reading({{"friends", text}, {"column", "friends.from=2"}, {"column", "friends.to=3"}})
                .friends()[0],
            "50|51");
}

TEST(Checkins, SnapWithItsDirtyRows) {
  Reading reading({{"checkins",
                    "4\t2009-03-01T00:00:10Z\t35.5\t139.75\tab12\n"
                    "4\t\t\t\t\n"
                    "5\t2009-03-01T00:01:00Z\t0.0\t0.0\t00000000\n"
                    "5\t2009-03-01T00:01:00Z\t-163.2\t139.75\tab12\n"
                    "6\n"
                    "6\t2009-03-02T00:00:00Z\t0.0\t9.5\t77\n"},
                   {"max-bad-rows", "3"}});
  EXPECT_TRUE(reading.files().on_globe());
  EXPECT_THAT(reading.checkins(),
              ElementsAre("4|139.75|35.5|@1235865610|ab12", "5|0|0|@1235865660|00000000",
                          "6|9.5|0|@1235952000|77"));
  EXPECT_EQ(reading.report().bad_rows, 3);
}

TEST(Checkins, SnapWithASpaceInItsTimes) {
  EXPECT_THAT(checkins_in("4 2009-03-01 00:00:10 35.5 139.75 ab12\n"),
              ElementsAre("4|139.75|35.5|@1235865610|ab12"));
}

TEST(Checkins, AMissingVenueIsNoVenue) {
  EXPECT_THAT(checkins_in("user,lon,lat,venue,category\na,1,2,NA,\\N\nb,1,2,Nando's,Food\n"),
              ElementsAre("a|1|2", "b|1|2|Nando's|Food"));
}

TEST(Checkins, VerbatimTextIsNeverAMark) {
  EXPECT_THAT(
      Reading({{"checkins", "user;lon;lat;venue;category\nTotal;1;2;NA;[]\n"}, {"verbatim", "yes"}})
          .checkins(),
      ElementsAre("Total|1|2|NA|[]"));
}

TEST(Checkins, LongitudesMayRunTo360) {
  EXPECT_THAT(checkins_in("user,lat,lon\na,-17,179.5\nb,-17,180.25\nc,-14,188\n"),
              ElementsAre("a|179.5|-17", "b|-179.75|-17", "c|-172|-14"));
  EXPECT_THAT(refusal({{"checkins", "user,lat,lon\na,1,17\nb,1,200\n"}}), HasSubstr("past 180"));
  EXPECT_THAT(refusal({{"checkins", "user,lat,lon\na,1,-17\nb,1,200\nc,1,201\n"}}),
              HasSubstr("past 180"));
}

TEST(Checkins, Foursquare) {
  EXPECT_THAT(
      checkins_in("9\tv1\tc1\tCafé & Bar\t35.5\t139.75\t540\tSun Mar 01 00:00:10 +0000 2009\n"),
      ElementsAre("9|139.75|35.5|@1235865610|v1|Café & Bar"));
  EXPECT_THAT(checkins_in("userId,venueId,venueCategoryId,venueCategory,latitude,longitude\n9,v1,"
                          "c1,Park,35.5,139.75\n"),
              ElementsAre("9|139.75|35.5|v1|Park"));
}

TEST(Checkins, AnUnknownShapeIsNotGuessedAt) {
  EXPECT_THAT(refusal({{"checkins", "4,35.5,39.75,2\n5,35.5,39.75,1\n"}}),
              HasSubstr("`column=checkins."));
  EXPECT_THAT(refusal({{"checkins", "user,lat,lon\n4,139.75,35.5\n"}}), HasSubstr("swapped"));
}

TEST(Checkins, TheHeadersSayWhetherPointsAreOnTheGlobe) {
  const auto on_globe = [](const std::string& checkins, const std::string& nodes) {
    return Reading({{"checkins", checkins}, {"road-nodes", nodes}}).files().on_globe();
  };
  EXPECT_TRUE(on_globe("user,Latitude (deg),Longitude (deg)\na,1,2\n", "id,x,y\n1,2,1\n"));
  EXPECT_TRUE(on_globe("user,x,y\na,2,1\n", "id,lat,lon\n1,1,2\n"));
  EXPECT_TRUE(on_globe("user,x,y\na,2,1\n", "osmid,y,x\n1,1,2\n"));
  EXPECT_THAT([&] { on_globe("user,x,y\na,2,1\n", "id,x,y\n1,2,1\n"); },
              Fails(ErrorKind::BadInput, "`coordinates"));
  EXPECT_FALSE(on_globe("user,x,y\na,2,1\n", "node_id,x_coord,y_coord\n1,450000,5300000\n"));
  EXPECT_FALSE(on_globe("7 2000 1000\n", "1 2000 1000\n"));
  EXPECT_THAT([&] { on_globe("7 2 1\n", "1 2 1\n"); }, Fails(ErrorKind::BadInput, "`coordinates"));
}

TEST(Checkins, BareColumnsAreInTheCleanLayoutsOrder) {
  EXPECT_THAT(Reading({{"checkins", "7 1 2\n"}, {"coordinates", "globe"}}).checkins(),
              ElementsAre("7|2|1"));
  EXPECT_THAT(Reading({{"checkins", "7 1 2\n"}, {"coordinates", "planar"}}).checkins(),
              ElementsAre("7|1|2"));
  EXPECT_THAT(checkins_in("# user lon lat\n7 1 2\n"), ElementsAre("7|1|2"));
  EXPECT_THAT(Reading({{"checkins", "user,geometry\n7,POINT (1.5 2)\n"}, {"coordinates", "globe"}})
                  .checkins(),
              ElementsAre("7|1.5|2"));
}

Rows at_times(const Rows& times, std::string_view option = "ids",
              const std::string& value = "text") {
  std::string text = "user;lon;lat;time\n";
  for (const std::string& time : times) text += "a;1;2;" + time + "\n";
  Rows rows = Reading({{"checkins", text}, {option, value}}).checkins();
  for (std::string& row : rows) row.erase(0, row.find('@') + 1);
  return rows;
}

TEST(Times, EverySpellingGivesTheSameInstant) {
  for (const std::string time : {"2016-02-29T18:00:00Z",
                                 "2016-02-29 18:00:00.250",
                                 "2016-02-29T23:30:00+05:30",
                                 "2016-02-29 13:00-0500",
                                 "2016-02-29 19:00:00+01",
                                 "2016/2/29 18:00 UTC",
                                 "29.02.2016 18:00",
                                 "2/29/16 18:00",
                                 "2/29/2016 6:00:00 PM",
                                 "29-Feb-2016 18:00",
                                 "February 29th, 2016 at 6:00 pm",
                                 "Mon, 29 Feb 2016 18:00:00 GMT",
                                 "Mon Feb 29 18:00:00 +0000 2016",
                                 "20160229T180000Z",
                                 "20160229180000",
                                 "1456768800",
                                 "1456768800.0",
                                 "1456768800000",
                                 "1456768800000000000",
                                 "42429.75",
                                 "42429,75"}) {
    EXPECT_NO_THROW(EXPECT_THAT(at_times({time}), ElementsAre("1456768800")) << time) << time;
  }
  EXPECT_THAT(at_times({"20160229", "20160301"}), ElementsAre("1456704000", "1456790400"));
  EXPECT_THAT(at_times({"3", "42429", "7"}), ElementsAre("3", "42429", "7"));
  EXPECT_THAT(checkins_in("user,lon,lat,date,time\na,1,2,2016-02-29,18:00\nb,1,2,,\n"),
              ElementsAre("a|1|2|@1456768800", "b|1|2"));
}

TEST(Times, TheOrderOfDayAndMonthIsLearntOrAskedFor) {
  EXPECT_EQ(at_times({"01/02/1970", "13/02/1970"})[0], "2678400");
  EXPECT_EQ(at_times({"01/02/1970", "02/13/1970"})[0], "86400");
  EXPECT_EQ(at_times({"01/02/1970"}, "date-order", "month-first")[0], "86400");
  EXPECT_EQ(at_times({"01.02.1970"})[0], "2678400");
  EXPECT_EQ(at_times({"01.02.1970"}, "date-order", "month-first")[0], "86400");
  EXPECT_THAT([] { at_times({"01/02/1970"}); }, Fails(ErrorKind::BadInput, "`date_order"));
}

TEST(Times, AYearOfTwoDigitsMayComeFirst) {
  for (const std::string date : {"16/02/29", "16-02-29", "16.02.29"}) {
    EXPECT_THAT([&] { at_times({date, "16/03/01"}); }, Fails(ErrorKind::BadInput, "`date_order"));
    EXPECT_THAT(at_times({date}, "date-order", "year-first"), ElementsAre("1456704000"));
  }
  EXPECT_THAT(at_times({"29/02/16"}, "date-order", "day-first"), ElementsAre("1456704000"));
  EXPECT_THAT(at_times({"70/01/02", "99/12/31"}), ElementsAre("86400", "946598400"));
}

TEST(Times, AFormatSpellsOutAnyOther) {
  for (const auto& [time, format] :
       {std::pair("2016年02月29日 18時", "%Y年%m月%d日 %H時"),
        {"29|02|16 18.00 CET", "%d|%m|%y %H.%M %Z"},
        {"19:00:00.25 +0100 on 2016-02-29", "%H:%M:%S.%f %z on %Y-%m-%d"},
        {"201629021800", "%Y%d%m%H%M"},
        {"1456768800000", "unix-ms"},
        {"42429.75", "spreadsheet"}}) {
    EXPECT_THAT(at_times({time}, "time-format", format), ElementsAre("1456768800")) << format;
  }
  EXPECT_THAT([] { at_times({"2016-02-29"}, "time-format", "%d/%m/%Y"); },
              Fails(ErrorKind::BadInput, "not a time"));
  EXPECT_THAT([] { at_times({"18:00"}, "time-format", "%H:%M"); },
              Fails(ErrorKind::InvalidArgument, "`time_format`"));
}

TEST(Times, NumbersHaveOneUnit) {
  for (const auto& [most, last] : {std::pair("1456768800", "1456768800000"),
                                   {"1456768800000", "1456768800"},
                                   {"42429.75", "1456768800"},
                                   {"0", "1456768800"}}) {
    Rows times(2500, most);
    times.emplace_back(last);
    EXPECT_THAT([&] { at_times(times); }, Fails(ErrorKind::BadInput, "checkins1:2502")) << most;
  }
}

TEST(Times, OneThatCannotBeReadMakesItsRowBad) {
  for (const std::string time : {"2015-02-29", "2016-13-01", "2016-02-01 25:00", "noon", "18:00",
                                 "2016-02-01 18:00 CET", "1.45677E+12"}) {
    EXPECT_THAT([&] { at_times({time}); }, Fails(ErrorKind::BadInput, "not a time")) << time;
  }
}

TEST(Keywords, ListsAreSplit) {
  for (const std::string text :
       {"user,keywords\n1,go; ice skating\n2,\n", "user,tags\n1,go|ice skating\n2\n",
        "user,keywords\n1,\"go, ice skating\"\n2,\n", "user,keywords\n1,go,ice skating\n2,\n",
        "user;interests\n1;go;ice skating;\n2;\n",
        "user,keywords,age\n1,\"['go', 'ice skating']\",30\n2,[],40\n", "1\tgo;ice skating\n2\t\n",
        "1,go,ice skating\n2\n", "user,hobbies\n1,go;ice skating\n2,\n",
        "user,keyword1,keyword2\n1,go,ice skating\n2,,\n",
        "user,keywords\n1,\"go\nice skating\"\n2,\n"}) {
    EXPECT_NO_THROW(EXPECT_THAT(keywords_in(text), ElementsAre("1|go", "1|ice skating", "2|"))
                    << text)
        << text;
  }
  EXPECT_THAT(keywords_in("user,keywords\n1,\"['a, b', \"\"it's\"\"]\"\n"),
              ElementsAre("1|a, b", "1|it's"));
}

TEST(Keywords, ASingleKeywordIsNeverSplit) {
  const std::string text = "user,keyword\n1,\"Arts, Crafts\"\n1,#go;go\n";
  EXPECT_THAT(refusal({{"keywords", text}}), HasSubstr("`column=keywords.keywords=2`"));
  EXPECT_THAT(Reading({{"keywords", text}, {"column", "keywords.keyword=2"}}).keywords(),
              ElementsAre("1|Arts, Crafts", "1|#go;go"));
  EXPECT_EQ(Reading({{"keywords", text}, {"column", "keywords.keywords=2"}}).keywords().size(), 4);
}

TEST(Refusals, NameTheTableButLeaveTheUsersTextAlone) {
  EXPECT_THAT(refusal({{"friends", "ROUND TABLE,=TABLE {},c\n1,2,3\n"}}),
              HasSubstr("the header has \"ROUND TABLE\", \"=TABLE {}\", \"c\". Name it with "
                        "`column=friends.from=NAME`"));
  EXPECT_THAT(refusal({{"keywords", "user,keyword\nann,chess\nbo,ROUND TABLE \xe9\n"}}),
              ::testing::AllOf(HasSubstr("keywords1:3: \"bo,ROUND TABLE "),
                               HasSubstr("`encoding=keywords=windows-1252`")));
}

TEST(Users, EveryNamedColumnIsAnAttribute) {
  Reading reading({{"users", ",Name,id,address\n0,Eve,7,\"1 High St\nLeeds, UK\"\n1,,8,\n"},
                   {"users", "id,name\n9,Ida\n"}});
  EXPECT_THAT(reading.users(), ElementsAre("7|Eve|1 High St\nLeeds, UK", "8||", "9|Ida|"));
  EXPECT_THAT(reading.sink.columns, ElementsAre("Name", "address"));
  EXPECT_THAT(Reading({{"users", "user\n7\n"}}).users(), ElementsAre("7"));
}

TEST(Tables, OneThatIsNotGivenHasNoRows) {
  Reading reading({});
  EXPECT_THAT(reading.keywords(), IsEmpty());
  EXPECT_THAT(reading.topics(), IsEmpty());
  EXPECT_THAT(reading.roads(), IsEmpty());
}

}  // namespace
}  // namespace kith::testing
