// What any table may have: dialects, titles, headers, numbers, parts, bad rows and limits.
#include <gtest/gtest.h>

#include <random>

#include "engine/src/common/interner.h"
#include "tests/input/reading.h"
#include "tools/import/src/bytes/bytes.h"

namespace kith::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(Table, EveryDialectGivesTheSameRows) {
  for (const std::string text : {
           "from,to,jazz\n11,12,0.25\n12,13,1\n",
           "from\tto\tjazz\n11\t12\t0.25\n12\t13\t1",
           "from|to|jazz\r\n11|12|0.25\r\n12|13|1\r\n\x1a",
           "from;to;jazz\r11;12;0,25\r12;13;1\r",
           "  from   to \t jazz\n  11 12   0.25 \n12\t13 1\n",
           "from , to, jazz \n 11 , 12, 0.25\n\n   \n,,\n12,13,1\n,,\n",
           "\"from\",\"to\",\"jazz\"\n\"11\", \"12\" ,\"0,25\"\n\"12\",\" 13 \",\"1\"",
           "from,to,jazz,\n11,12,2.5e-1,\n12,13,+1.0,\n",
           "from,to,jazz\n11,12,25%,,\n12,13,100 %\n",
           "sep=:\nfrom:to:jazz\n11:12:.25\n12:13:1\n",
           "\xef\xbb\xbf\"sep=;\"\r\nfrom;to;jazz\n11;12;0.25\n12;13;1\n",
           "Ties from March to May\n\n% by \"export\n# a, \"b\nFROM,To,Jazz\n11,12,0.25\n12,13,1\n",
           "Ties from March to May\nfrom to jazz\n11 12 0.25\n12 13 1\n",
           "R,,\n,,\nPeople,,Topics\nfrom,to,jazz\n-,-,-\n11,12,0.25\n12,13,1\nTotal,25,1.25\n",
           "Exported,2031-04-01\nfrom,to,jazz\n11,12,0.25\n# the rest\n12,13,1\n",
           "# from,to,jazz\n11,12,0.25\n12,13,1\n",
           "#\tto\tfrom\tjazz\n12\t11\t0.25\n13\t12\t1\n",
           "#,from,to,jazz\n1,11,12,0.25\n2,12,13,1\n",
           ",Unnamed: 0,source,target,jazz\n0,0,11,12,0.25\n1,1,12,13,1\n",
           "jazz,Friend ID,user_id,note\n0.25,12,11,hi\n1,13,12\n",
           "```csv\nfrom,to,jazz\n11,12,0.25\n12,13,1\n```\n",
           "| from | to | jazz |\n|---|---|--:|\n| 11 | 12 | 0.25 |\n| 12 | 13 | 1 |\n",
           "from,to,jazz\n11,12,0.25\n\ufefffrom,to,jazz\n12,13,1\n",
           "11 12 0.25\n12 13 1\n",
           "11\t12\t0.25\n12 13 1\n",
           "11 12 0,25\n12 13 1,0\n",
           "11;12;0,25\n12;13;1,0\n",
           "% asym weighted\n% 2 3 3\n11,12,0.25\n12,13,1\n",
           "%%MatrixMarket matrix coordinate real general\n13 13 2\n11 12 0.25\n12 13 1\n",
       }) {
    SCOPED_TRACE(text);
    EXPECT_NO_THROW(EXPECT_THAT(friends_in(text), ElementsAre("11|12|0.25", "12|13|1")));
  }
}

TEST(Table, RowNumbersOfRHaveNoName) {
  EXPECT_THAT(friends_in("\"from\" \"to\"\n\"1\" 8 9\n\"2\" 9 7\n\"3\" 7 8\n"),
              ElementsAre("8|9", "9|7", "7|8"));
}

TEST(Table, IdsAreKeptExactly) {
  EXPECT_THAT(
      friends_in("from,to\n042,42\n4.20,98765432109876543210987\n#x,%y\n0xFF,Ann Li\n"
                 "\"Li, A\",\"a \"\"b\"\"\"\n5'11\",\"Al\" Bo\n\"two\nlines\",\u00a0pad\u00a0\n"),
      ElementsAre("042|42", "4.20|98765432109876543210987", "#x|%y", "0xFF|Ann Li", "Li, A|a \"b\"",
                  "5'11\"|\"Al\" Bo", "two\nlines|pad"));
}

TEST(Table, IdsThatAProgramHasMadeNumbersOfAreAskedAbout) {
  const std::string friends = "from,to\n15,2048\n2048,15\n";
  for (const std::string rows :
       {"15.0;go\n2048.0;go\n", "15;go\n2 048;go\n", "1.5E+01;go\n2.048E+03;go\n"}) {
    const std::string keywords = "user;keyword\n" + rows;
    EXPECT_THAT(refusal({{"friends", friends}, {"keywords", keywords}}),
                HasSubstr("`ids=numbers`"));
    EXPECT_EQ(refusal({{"friends", friends}, {"keywords", keywords}, {"ids", "text"}}), "");
    EXPECT_THAT(Reading({{"keywords", keywords}, {"ids", "numbers"}}).keywords(),
                ElementsAre("15|go", "2048|go"));
  }
  EXPECT_THAT(refusal({{"friends", "from,to\n1,2.0\n2,1.0\n"}}), HasSubstr("`ids=numbers`"));
  EXPECT_EQ(refusal({{"friends", "from,to\n1.0,2.0\n"}, {"keywords", "user,keyword\n1.0,go\n"}}),
            "");
  EXPECT_EQ(refusal({{"friends", "from,to\n1,1.0\n1.0,1\n"}, {"keywords", "user,keyword\n1,go\n"}}),
            "");
  EXPECT_EQ(refusal({{"friends", "from,to\n1,1.0\n"}, {"ids", "text"}}), "");
}

TEST(Table, IdsThatLookLikeNamesOfColumnsAreRows) {
  EXPECT_THAT(friends_in("u v\nv w\nw u\n"), ElementsAre("u|v", "v|w", "w|u"));
  EXPECT_THAT(friends_in("u,v\n1,2\n"), ElementsAre("1|2"));
  EXPECT_THAT(keywords_in("user,keyword\nuser,golf\ntotal,golf\n"),
              ElementsAre("user|golf", "total|golf"));
  EXPECT_THAT(checkins_in("user,lon,lat\nTotal,1,2\nTotal,3,4\n"),
              ElementsAre("Total|1|2", "Total|3|4"));
}

TEST(Table, AFirstLineOfWordsIsARowOnlyWithEvidence) {
  EXPECT_THAT(friends_in("eve,max\nmax,ida\n"), ElementsAre("eve|max", "max|ida"));
  EXPECT_THAT(friends_in("p1,p2\np3,p4\n"), ElementsAre("p1|p2", "p3|p4"));
  EXPECT_THAT(friends_in("von,nach\n1,2\n"), ElementsAre("1|2"));
  const std::string doubtful = "von,nach\neve,max\nmax,ida\n";
  EXPECT_THAT(refusal({{"friends", doubtful}}), HasSubstr("`header=friends=yes`"));
  EXPECT_EQ(Reading({{"friends", doubtful}, {"header", "yes"}}).friends().size(), 2);
  EXPECT_EQ(Reading({{"friends", doubtful}, {"header", "friends=no"}}).friends().size(), 3);
}

TEST(Table, NoRowIsLostAsATitleOrAComment) {
  EXPECT_THAT(refusal({{"friends", "1,2\n3,4\nfrom,to\n5,6\n"}}),
              HasSubstr("line 3 looks like a header"));
  const std::string below = "eve,max\nfrom,to\nmax,ida\n";
  EXPECT_THAT(refusal({{"friends", below}}), HasSubstr("`header=friends=yes`"));
  EXPECT_THAT(Reading({{"friends", below}, {"header", "yes"}}).friends(), ElementsAre("max|ida"));
  const std::string hashed = "#eve,max\nmax,ida\n";
  EXPECT_THAT(refusal({{"friends", hashed}}), HasSubstr("a comment or a row"));
  EXPECT_THAT(Reading({{"friends", hashed}, {"header", "no"}}).friends(),
              ElementsAre("#eve|max", "max|ida"));
}

TEST(Table, WithoutAHeaderARowOfAnotherShapeIsNoBadRow) {
  const std::string rows = repeated("7 8\n8 9\n", 1500);
  for (const std::string odd : {"*Edges 3000\n", "7\n", "7 8 9\n"}) {
    EXPECT_THAT(refusal({{"friends", rows + odd}, {"max-bad-rows", "9"}}),
                AllOf(HasSubstr("friends1:3001"), HasSubstr("`column=friends.from=1`")));
  }
  Reading reading({{"friends", rows + "7\n"}, {"column", "friends.from=1"}});
  EXPECT_EQ(reading.friends().size(), 3000);
  EXPECT_EQ(reading.report().bad_rows, 1);
}

TEST(Table, ADelimiterInDoubtIsAskedFor) {
  const std::string text = "Eve Li,Max Ott\nMax Ott,Ida Roy\n";
  EXPECT_THAT(refusal({{"friends", text}}), HasSubstr("`delimiter=friends="));
  EXPECT_THAT(Reading({{"friends", text}, {"delimiter", "friends=,"}}).friends(),
              ElementsAre("Eve Li|Max Ott", "Max Ott|Ida Roy"));
  EXPECT_THAT(friends_in("Eve Li,Max\nMax,Ida\n"), ElementsAre("Eve Li|Max", "Max|Ida"));
}

TEST(Table, ColumnsAreMappedByNameOrPosition) {
  const std::string text = "wer,nr,breite,länge\neve,5,51.5,7.25\n";
  EXPECT_THAT(refusal({{"checkins", text}}),
              AllOf(HasSubstr("`column=checkins."), HasSubstr("\"breite\"")));
  Reading reading({{"checkins", text},
                   {"column", "checkins.user=WER"},
                   {"column", "checkins.lat=3"},
                   {"column", "checkins.lon=LÄNGE"}});
  EXPECT_THAT(reading.checkins(), ElementsAre("eve|7.25|51.5"));
  EXPECT_THAT(reading.report().ignored_columns, ElementsAre("nr"));
  EXPECT_THAT(refusal({{"friends", "from,to\n1,2\n"}, {"column", "friends.to=pal"}}),
              HasSubstr("\"pal\""));
  EXPECT_THAT(
      Reading({{"checkins", "user,lat,lon,count\na,1,2,x\n"}, {"column", "checkins.count="}})
          .checkins(),
      ElementsAre("a|2|1"));
}

TEST(Table, TwoColumnsForOneRoleAreRefused) {
  EXPECT_THAT(refusal({{"checkins", "user,lat,lon,latitude\na,1,2,3\n"}}),
              HasSubstr("`column=checkins.lat=4`"));
  EXPECT_THAT(refusal({{"friends", "from,to,Jazz,jazz\n1,2,0.1,0.2\n"}}), HasSubstr("two topics"));
}

TEST(Table, AnIdColumnOfAnyNameIsTakenOnlyIfNoOtherIsLeft) {
  EXPECT_THAT(checkins_in("who,lat,lon\neve,1,2\n"), ElementsAre("eve|2|1"));
  EXPECT_THAT(refusal({{"checkins", "id,who,lat,lon\n1,eve,1,2\n"}}), HasSubstr("checkins.user"));
  EXPECT_THAT(refusal({{"checkins", ",lat,lon\n0,1,2\n"}}), HasSubstr("checkins.user"));
  EXPECT_THAT(refusal({{"friends", "to,jazz\n1,0.5\n"}}), HasSubstr("friends.from"));
  EXPECT_THAT(refusal({{"friends", "a,b,jazz\n1,2,0.5\n"}}), HasSubstr("friends.from"));
}

TEST(Numbers, TheRestOfTheFileShowsWhatAMarkMeans) {
  EXPECT_THAT(checkins_in("user,x,y\na,\"1,250\",\"12,345.5\"\n"), ElementsAre("a|1250|12345.5"));
  EXPECT_THAT(checkins_in("user;x;y\na;1.250;0,5\nb;1,250;1.234.567\n"),
              ElementsAre("a|1250|0.5", "b|1.25|1234567"));
  EXPECT_THAT(checkins_in("user;x;y\na;1\u00a0250,5;\u22122'000\n"), ElementsAre("a|1250.5|-2000"));
  EXPECT_THAT(checkins_in("user;lat;lon;count\na;51,125;7,250;1.500\n"),
              ElementsAre("a|7.25|51.125|x1500"));
  EXPECT_THAT(checkins_in("user,x,y\na,1.250,800\n"), ElementsAre("a|1.25|800"));
}

TEST(Numbers, AMarkWithTwoMeaningsIsAskedFor) {
  for (const std::string text :
       {"user;x;y\na;1.250;800\n", "user;x;y\na;1,250;800\n", "user\tx\ty\na\t1.250\t800\n",
        "user,x,y\na,\"1,250\",800\n", "user;x;y\na;0.5;0,5\nb;1.250;1\n"}) {
    EXPECT_THAT(refusal({{"checkins", text}, {"coordinates", "planar"}}),
                HasSubstr("`decimal=checkins="))
        << text;
  }
  const std::string text = "user;x;y\na;1.250;800\n";
  EXPECT_THAT(Reading({{"checkins", text}, {"decimal", "comma"}}).checkins(),
              ElementsAre("a|1250|800"));
  EXPECT_THAT(Reading({{"checkins", text}, {"decimal", "point"}}).checkins(),
              ElementsAre("a|1.25|800"));
}

TEST(Quotes, OneLeftOpenStopsTheLoad) {
  for (const std::string rows :
       {"1,\"golf\n2,judo\n", "1,\"golf\n2,\"judo\"\n3,polo\n", "1,\"golf\n2,judo\"\n"}) {
    EXPECT_THAT(refusal({{"keywords", "user,keyword\n" + rows}, {"max-bad-rows", "9"}}),
                HasSubstr("keywords1:2: a quote is left open"));
  }
}

TEST(Parts, EachHasItsOwnHeaderOrTakesTheFirst) {
  Reading reading({{"friends", ""},
                   {"friends", "to,from,jazz,golf\n2,1,0.1,0.2\n"},
                   {"friends", "Golf;source;target;JAZZ\n0,4;3;4;0,3\n"},
                   {"friends", "6,5,0.5,0.6\n"},
                   {"friends", "from,to,jazz,golf\n"}});
  EXPECT_THAT(reading.friends(), ElementsAre("1|2|0.1|0.2", "3|4|0.3|0.4", "5|6|0.5|0.6"));
  EXPECT_EQ(reading.files().reports().size(), 5);
}

TEST(Parts, ThoseThatDisagreeAreRefused) {
  const std::string one = "from,to,jazz\n1,2,0.1\n";
  const std::string two = "from,to,jazz,golf\n1,2,0.1,0.2\n";
  EXPECT_THAT(refusal({{"friends", one}, {"friends", two}}),
              AllOf(HasSubstr("friends2"), HasSubstr("golf")));
  EXPECT_THAT(refusal({{"friends", two}, {"friends", one}}),
              AllOf(HasSubstr("friends2"), HasSubstr("golf")));
  EXPECT_THAT(refusal({{"checkins", "user,lat,lon\na,1,2\nuser,lon,lat\nb,2,1\n"}}),
              HasSubstr("checkins1:3: a second header"));
  EXPECT_THAT(refusal({{"checkins", "user,lat,lon\na,1,2\nuid;lng;lat;note\nb;2;1;x\n"}}),
              HasSubstr("checkins1:3"));
  EXPECT_THAT(refusal({{"checkins", "user,lat,lon\na,1,2\nuid,lng,latitude\nb,2,1\n"},
                       {"max-bad-rows", "9"}}),
              HasSubstr("checkins1:3: a second header"));
}

TEST(Table, WhatIsNoTableIsNamed) {
  EXPECT_THAT(refusal({{"friends", "\n# nothing\n"}}), HasSubstr("friends1 is empty"));
  EXPECT_THAT(refusal({{"friends", "[\n  {\"from\": 1, \"to\": 2}\n]\n"}}),
              HasSubstr("JSON Lines"));
  EXPECT_THAT(refusal({{"friends", "<!DOCTYPE html>\n<p>404 Not Found\n"}}), HasSubstr("web page"));
  EXPECT_THAT(refusal({{"friends", "PAR1\x15rest"}}), HasSubstr("Parquet"));
}

TEST(BadRows, AreSkippedCountedAndKept) {
  Reading reading(
      {{"checkins",
        "user,lat,lon,count\r\n\"a\r\nb\",1,2,\r\nc,1\r\nd,north,2,1\r\ne,NaN,2,1\r\nf,90.5,2,1\r\n"
        "g,1,-181,1\r\n,1,2,1\r\nh,1,2,1.5\r\ni,1,5,2,5,1\r\nj,,2,1\r\nk,1e999,2,1\r\nl,-90,180,"
        "3\r\n"},
       {"max-bad-rows", "10"}});
  EXPECT_THAT(reading.checkins(), ElementsAre("a\r\nb|2|1", "l|180|-90|x3"));
  const FileReport& report = reading.report();
  EXPECT_EQ(report.rows, 12);
  EXPECT_EQ(report.bad_rows, 10);
  EXPECT_EQ(report.bad_rows_by_reason.at("not a number"), 3);
  EXPECT_EQ(report.bad_rows_by_reason.size(), 8);
  ASSERT_EQ(report.first_bad_rows.size(), 5);
  EXPECT_EQ(report.first_bad_rows[1], "checkins1:5: not a number: \"north\"");
  ASSERT_EQ(reading.bad_rows.size(), 10);
  EXPECT_EQ(reading.bad_rows[0], "checkins1:4: too few cells: c,1");
  EXPECT_EQ(reading.bad_rows[7], "checkins1:11: too many cells: i,1,5,2,5,1");
}

TEST(BadRows, OneInAHundredIsAllowed) {
  const auto with_good_rows = [](size_t rows) {
    return "from,to,jazz\n1,2,7\n1,2,-1\n" + repeated("1,2,0.5\n", rows);
  };
  EXPECT_EQ(friends_in(with_good_rows(198)).size(), 198);
  EXPECT_THAT(
      refusal({{"friends", with_good_rows(197)}}),
      AllOf(HasSubstr("friends1:2: a probability outside [0, 1]"), HasSubstr("`max_bad_rows")));
  EXPECT_THAT(refusal({{"friends", with_good_rows(900)}, {"max-bad-rows", "1"}}),
              HasSubstr("friends1:3"));
}

TEST(Limits, AreMetExactly) {
  const auto past = [](const std::string& friends) {
    return refusal({{"friends", friends}}, ErrorKind::LimitExceeded);
  };
  const std::string id(kMaxNameBytes, 'a');
  EXPECT_EQ(past("from,to\n1," + id), "");
  EXPECT_THAT(past("from,to\n1,a" + id), HasSubstr("friends1:2"));
  EXPECT_THAT(past("from,to\n1,2" + std::string(input::kMaxColumns, ',')),
              HasSubstr("65536 cells"));
  EXPECT_THAT(past("from,to\n1,2" + std::string(input::kMaxRowBytes, ' ')), HasSubstr("16 MiB"));
  EXPECT_THAT(past(std::string(input::kMaxRowBytes * 2, 'a')), HasSubstr("16 MiB"));
  EXPECT_EQ(past("1,2" + repeated(",0.5", kMaxTopics)), "");
  EXPECT_THAT(past("1,2" + repeated(",0.5", kMaxTopics + 1)), HasSubstr("256 topics"));
}

TEST(Table, RandomCellsSurviveQuotingAcrossBufferEnds) {
  std::mt19937 random(5);
  const Rows pieces = {"a", "é", "\"", ",", ";", " x", "\nx", "\r\nx", "#", "字"};
  std::string text = "id,first,second\r\n";
  Rows expected;
  for (int row = 0; row < 40'000; ++row) {
    text += expected.emplace_back(fmt::format("u{}", row));
    for (int column = 0; column < 2; ++column) {
      text += ",\"x";
      expected.back() += "|x";
      for (auto left = random() % 6; left > 0; --left) {
        const std::string& piece = pieces[random() % pieces.size()];
        text += piece == "\"" ? "\"\"" : piece;
        expected.back() += piece;
      }
      text += '"';
    }
    text += random() % 2 == 0 ? "\r\n" : "\n";
  }
  EXPECT_TRUE(Reading({{"users", text}}).users() == expected);
}

TEST(Table, MangledFilesGiveRowsInRangeOrARefusal) {
  const Rows seeds = {
      "Title\nuser;lat;lon;count;time\n\"a;b\";51,5;7,25;1.200;13/02/2020\nc;1;2;;\n",
      "# user x y\n7 1,5 2\n8 3 4\n", "7\t2009-03-01T00:00:10Z\t35.5\t139.75\tab\n8\t\t\t\t\n",
      ",user,geometry\r\n0,\xe9,POINT (1 2)\r\n"};
  const std::string bytes = "\",;\t \n\r#-.e09\xc3\xff()";
  std::mt19937 random(11);
  size_t rows = 0;
  for (int round = 0; round < 4000; ++round) {
    std::string text = seeds[random() % seeds.size()];
    for (auto edits = random() % 5; edits > 0; --edits) {
      const size_t at = random() % text.size();
      const size_t removed = random() % 3;
      const size_t added = random() % 2;
      text.replace(at, removed, added, bytes[random() % bytes.size()]);
    }
    try {
      Reading({{"checkins", text}, {"coordinates", "globe"}, {"max-bad-rows", "9"}})
          .read_checkins([&](const CheckinRow& row) {
            ++rows;
            EXPECT_TRUE(!row.user.empty() && input::is_utf8(row.user) && row.count > 0 &&
                        std::abs(row.point.x) <= 180 && std::abs(row.point.y) <= 90)
                << text;
          });
    } catch (const Error& error) {
      EXPECT_THAT(error.what(), HasSubstr("checkins1")) << text;
    }
  }
  EXPECT_GT(rows, 2000);
}

TEST(Report, SaysHowTheFileWasRead) {
  Reading reading({{"friends", "Title\nQuelle;source;target;jazz;since\nx;1;2;0,5;2019\n"}});
  reading.friends();
  const FileReport& report = reading.report();
  EXPECT_EQ(report.read_as, "UTF-8, semicolons, decimal commas, header on line 2");
  ASSERT_EQ(report.columns.size(), 3);
  EXPECT_EQ(report.columns[0].role + report.columns[0].name, "fromsource");
  EXPECT_EQ(report.columns[0].type + report.columns[2].type, "textnumber");
  EXPECT_THAT(report.ignored_columns, ElementsAre("Quelle", "since"));
  EXPECT_THAT(report.notes, ElementsAre(HasSubstr("title"), HasSubstr("\"since\"")));
}

TEST(Options, BadValuesAreNamed) {
  Inputs inputs;
  for (const InputOption& option : input_options()) {
    std::string id(option.name);
    std::ranges::replace(id, '-', '_');
    EXPECT_THAT([&] { set_input_option(inputs, option.name, ",,"); },
                Fails(ErrorKind::InvalidArgument, "`" + id + "`"));
  }
  EXPECT_THAT([&] { set_input_option(inputs, "column", "roads.lat=2"); },
              Fails(ErrorKind::InvalidArgument, "from, to, length"));
  EXPECT_THAT([&] { set_input_option(inputs, "header", "pals=no"); },
              Fails(ErrorKind::InvalidArgument, "road-nodes"));
  set_input_option(inputs, "delimiter", "=");
  set_input_option(inputs, "delimiter", "road-nodes=tab");
  EXPECT_EQ(inputs.roads.delimiter, '=');
  EXPECT_EQ(inputs.road_nodes.delimiter, '\t');
}

TEST(Interner, TellsTextsOfEveryLengthApart) {
  Interner interner;
  for (uint32_t size = 0; size < 30; ++size) {
    EXPECT_EQ(interner.intern(std::string(size, '\0')), 2 * size);
    EXPECT_EQ(interner.intern(std::string(size, 'a') + 'b'), 2 * size + 1);
  }
  for (uint32_t text = 0; text < 60; ++text) EXPECT_EQ(interner.find(interner[text]), text);
}

TEST(Interner, NumbersTextsInOrderOfAppearance) {
  Interner interner;
  for (uint32_t i = 0; i < 10'000; ++i)
    ASSERT_EQ(interner.intern(std::to_string(i % 5000)), i % 5000);
  EXPECT_EQ(interner.size(), 5000);
  EXPECT_EQ(interner[4321], "4321");
  EXPECT_EQ(interner.find("17"), 17);
  EXPECT_EQ(interner.find("017"), std::nullopt);
}

}  // namespace
}  // namespace kith::testing
