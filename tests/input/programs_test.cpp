// Files as pandas, NumPy, R, Spark, Gephi, Neo4j, NetworkX and the graph collections write them.
#include <gtest/gtest.h>

#include "tests/input/reading.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

/// The table with one user, whose cell is `cell` in RFC 4180's quotes.
std::string with_cell(std::string_view header, std::string_view cell) {
  std::string text = fmt::format("{}\n1,\"", header);
  for (const char c : cell) text.append(c == '"' ? 2 : 1, c);
  return text + "\"\n";
}

TEST(Lists, EveryNotationGivesTheSameKeywords) {
  for (const char* cell :
       {"['go' 'thé vert']", "['go'\n 'thé vert']", "('go', 'thé vert')", "{'go', 'thé vert'}",
        R"(c("go", "thé vert"))", "c(\"go\", \n\"thé vert\")", R"(["go","th\u00e9 vert",null])",
        R"([u'go', u'th\xe9 vert'])", "[np.str_('go'), np.str_('thé vert'), nan]",
        "array(['go', 'thé vert'], dtype=object)", "WrappedArray(go, thé vert)", "[go, thé vert]",
        R"({go,"thé vert",NULL})", "'go', 'thé vert'", "go;the\u0301\u00a0vert"}) {
    EXPECT_NO_THROW(
        EXPECT_THAT(keywords_in(with_cell("user,tags", cell)), ElementsAre("1|go", "1|thé vert")))
        << cell;
  }
  for (const char* cell : {"[]", "set()", "character(0)", "NA"})
    EXPECT_THAT(keywords_in(with_cell("user,tags", cell)), ElementsAre("1|")) << cell;
  EXPECT_THAT(keywords_in(with_cell("user,tags", R"(["\ud83c\udfb2", 'it\'s', "a\"b"])")),
              ElementsAre("1|🎲", "1|it's", "1|a\"b"));
  EXPECT_THAT(keywords_in(with_cell("user,tag", "['go', 'polo']")), ElementsAre("1|go", "1|polo"));
  EXPECT_THAT(keywords_in("user,tags\n1,['go', 'polo']\n"), ElementsAre("1|go", "1|polo"));
}

TEST(Lists, PlainTextKeepsItsBracketsAndQuotes) {
  EXPECT_THAT(keywords_in(with_cell("user,tags", "(new); 90's; chess (blitz)")),
              ElementsAre("1|(new)", "1|90's", "1|chess (blitz)"));
}

TEST(Lists, WhatIsNotUnderstoodIsABadRow) {
  for (const char* cell : {"['go' 'polo' ... 'judo']", "['go', 'po", "{'go': 2, 'polo': 1}",
                           "[['go'], ['polo']]", "[('go', 2)]", R"(["\ud83c"])"}) {
    EXPECT_THAT(refusal({{"keywords", with_cell("user,tags", cell)}}), HasSubstr("a list that"))
        << cell;
  }
  EXPECT_THAT(refusal({{"keywords", "user,tag\n1,th\\u00e9\n"}}), HasSubstr("notation"));
  EXPECT_THAT(refusal({{"keywords", "1,go,0.5\n1,polo,0.25\n"}}), HasSubstr("weights"));
}

TEST(Quotes, AreEscapedInOneWayThroughoutAFile) {
  const auto notes = [](const std::string& rows) {
    return Reading({{"users", "user,note\n" + rows}}).users();
  };
  EXPECT_THAT(notes(R"(1,"12\""
2,"\"a\", \\b"
)"),
              ElementsAre("1|12\"", "2|\"a\", \\b"));
  EXPECT_THAT(notes(R"(3,"C:\"
4,"D:\\"
5,"a\"",b"
)"),
              ElementsAre("3|C:\\", "4|D:\\\\", "5|a\\\",b"));

  const std::string late = "user,note\n" + repeated("1,plain\n", 40'000) + R"(2,"a\",b")";
  EXPECT_THAT(refusal({{"users", late}}), HasSubstr("`escape=users=backslash`"));
  EXPECT_EQ(Reading({{"users", late}, {"escape", "backslash"}}).users().back(), "2|a\",b");
}

TEST(FriendLists, EveryFormGivesTheSameArcs) {
  for (const char* text :
       {"5\t6,7,8\n6\t5,7\n7\t8\n8\t\n", "5\t6 7 8\n6\t5 7\n7\t8\n", "5 6 7 8\n6 5 7\n7 8\n8\n",
        "5: 6 7 8\n6: 5 7\n7: 8\n", "5:6,7,8\n6:5,7\n7:8\n8:\n", "5,6,7,8\n6,5,7,\n7,8,,\n",
        "user,friends\n5,6,7,8\n6,5,7\n7,8\n", "user,friend\n5,6;7;8\n6,5;7\n7,8\n",
        "user,neighbors\n5,[6 7 8]\n6,[5 7]\n7,[8]\n8,[]\n",
        "user_id,name,friends,fans\n5,A,\"6, 7, 8\",0\n6,B,\"5, 7\",1\n7,C,8,0\n8,D,None,1\n",
        "5 [6, 7, 8]\n6 [5, 7]\n7 [8]\n"}) {
    EXPECT_NO_THROW(
        EXPECT_THAT(friends_in(text), ElementsAre("5|6", "5|7", "5|8", "6|5", "6|7", "7|8")))
        << text;
  }
}

TEST(FriendLists, OfNamesNeedNoHeader) {
  EXPECT_THAT(friends_in("al\tbea,cy\nbea\tal,cy\ncy\tbea\n"),
              ElementsAre("al|bea", "al|cy", "bea|al", "bea|cy", "cy|bea"));
}

TEST(FriendLists, AnIdWithACommaIsNoList) {
  EXPECT_THAT(friends_in("from,to\nal,\"Ng, Bea\"\n"), ElementsAre("al|Ng, Bea"));
  const std::string text = "user_id,friends\nal,bea\nbea,\"al, cy\"\n";
  EXPECT_EQ(Reading({{"friends", text}, {"column", "friends.to=2"}}).friends()[1], "bea|al, cy");
}

TEST(FriendLists, ThoseOfOneLengthAreAskedAbout) {
  const std::string text = "5 6 7\n6 7 8\n8 5 6\n7 8 5\n";
  EXPECT_THAT(refusal({{"friends", text}}), HasSubstr("friends.friends=2"));
  EXPECT_EQ(Reading({{"friends", text}, {"column", "friends.friends=2"}}).friends().size(), 8);
}

TEST(NetworkX, TheEdgesDataBecomeColumns) {
  for (const char* text :
       {"a b {'golf': 0.5, 'met': 'May, 2020'}\nb c {'polo': np.float64(0.25), 'golf': 1}\nc a "
        "{}\n",
        "a,b,{'golf': 0.5}\nb,c,{'golf': 1, 'polo': 0.25, 'on': date(2020, 5, 1)}\nc,a,{}\n"}) {
    Reading reading({{"friends", text}});
    EXPECT_THAT(reading.topics(), ElementsAre("golf", "polo"));
    EXPECT_THAT(reading.friends(), ElementsAre("a|b|0.5|0", "b|c|1|0.25", "c|a|0|0"));
  }
  EXPECT_THAT(refusal({{"friends", "u,v,data\n1,2,{'w': 0.5}\n"}}), HasSubstr("dictionaries"));
}

TEST(Matrices, AreNamed) {
  for (const char* text :
       {"0 1 0\n1 0 1\n0 1 0\n", "0.0e+00 5.0e-01 0\n1 0 1\n0 1 0\n", "0,7,2\n7,0,3\n2,3,0\n",
        ",a,b,c\na,0,1,1\nb,1,0,\nc,1,0,0\n", "0,1,2\n0,1,1\n1,0,0\n1,0,0\n",
        "\"V1\",\"V2\",\"V3\"\n0,1,1\n1,0,0\n1,0,0\n",
        "%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n"}) {
    EXPECT_THAT(refusal({{"friends", text}}), HasSubstr("adjacency matrix")) << text;
  }
  EXPECT_THAT(refusal({{"friends", repeated(repeated("0 1 ", 80) + "\n", 160)}}),
              HasSubstr("adjacency matrix"));
  EXPECT_EQ(friends_in("0 1 0.5\n1 2 0.5\n2 0 0.5\n").size(), 3);
}

TEST(Counts, AboveTheArcsAreNoArc) {
  EXPECT_THAT(
      friends_in("%MatrixMarket matrix coordinate pattern symmetric\n% x\n9 9 2\n2 1\n9 2\n"),
      ElementsAre("2|1", "9|2"));
  EXPECT_THAT(refusal({{"friends", "%%MatrixMarket matrix coordinate\n9 9 3\n2 1\n9 2\n"}}),
              HasSubstr("3 rows"));
  EXPECT_EQ(friends_in("4 3\n1 2 0.5\n2 3 0.5\n3 4 1\n").size(), 3);
  const std::string text = "4 3\n1 2\n2 3\n3 4\n";
  EXPECT_THAT(refusal({{"friends", text}}), HasSubstr("counts"));
  EXPECT_EQ(Reading({{"friends", text}, {"header", "no"}}).friends().size(), 4);
  EXPECT_EQ(Reading({{"friends", text}, {"header", "yes"}}).friends().size(), 3);
  EXPECT_EQ(friends_in("4 7\n1 2\n2 3\n3 4\n").size(), 4);
}

TEST(Matrices, ThoseOfTwoKindsOfNodeAreAskedAbout) {
  for (const std::string text :
       {"% bip unweighted\n1 2\n", "%%MatrixMarket matrix coordinate\n3 9 1\n1 2\n"}) {
    EXPECT_THAT(refusal({{"friends", text}}), HasSubstr("`column=friends.from=1`"));
    EXPECT_THAT(Reading({{"friends", text}, {"column", "friends.from=1"}}).friends(),
                ElementsAre("1|2"));
  }
}

TEST(Headers, ACellThatSpellsANameIsNone) {
  const auto users = [](const std::string& text) { return Reading({{"users", text}}).users(); };
  EXPECT_THAT(users("id,label\n7,Person\n8,Firm\n"), ElementsAre("7|Person", "8|Firm"));
  EXPECT_THAT(users("kind,user\nPerson,7\nFirm,8\n"), ElementsAre("7|Person", "8|Firm"));
  EXPECT_THAT(users("uid,role\neve,user\nmax,admin\n"), ElementsAre("eve|user", "max|admin"));
  EXPECT_THAT(refusal({{"users", "login,age,role\neve,31,admin\nmax,45,member\nida,27,guest\n"}}),
              HasSubstr("`column=users.user="));
}

TEST(Headers, RsRowNamesMayHaveGaps) {
  for (const char* text : {"\"from\" \"to\" \"golf\"\n\"12\" 8 9 0.5\n\"3\" 9 7 1\n",
                           "\"from\",\"to\",\"golf\"\n\"12\",8,9,0.5\n\"3\",9,7,1\n"}) {
    EXPECT_THAT(friends_in(text), ElementsAre("8|9|0.5", "9|7|1"));
  }
  EXPECT_THAT(refusal({{"friends", "from to golf\n12 8 9 0.5\n3 9 7 1\n"}}),
              HasSubstr("names every column"));
}

TEST(Headers, MadeUpNamesAreNoUsers) {
  for (const std::string names : {"V1,V2", "_c0,_c1", "0,1", "Column1,Column2"}) {
    const std::string text = names + "\np1,p2\n";
    EXPECT_THAT(refusal({{"friends", text}}), HasSubstr("`header=friends=yes`")) << names;
    EXPECT_THAT(Reading({{"friends", text}, {"header", "yes"}}).friends(), ElementsAre("p1|p2"));
  }
  EXPECT_THAT(friends_in("V1,V2\n51,52\n"), ElementsAre("51|52"));
  EXPECT_THAT(friends_in("V1,V2\nV3,V4\n"), ElementsAre("V1|V2", "V3|V4"));
}

TEST(Headers, Neo4jsTypesAreDropped) {
  Reading friends({{"friends", "p:END_ID(P),p:START_ID(P),:TYPE,golf:float\n2,1,KNOWS,0.5\n"}});
  EXPECT_THAT(friends.topics(), ElementsAre("golf"));
  EXPECT_THAT(friends.friends(), ElementsAre("1|2|0.5"));
  EXPECT_THAT(Reading({{"users", "name,login:ID(P),:LABEL\nEve,e,Person\nMax,m,Person\n"}}).users(),
              ElementsAre("e|Eve|Person", "m|Max|Person"));
  EXPECT_THAT(keywords_in("personId:ID,tags:string[]\n1,go;polo\n"), ElementsAre("1|go", "1|polo"));
}

TEST(Columns, AKindOfTieIsNoUser) {
  EXPECT_THAT(refusal({{"friends", "a1 knows a2\na2 knows a3\na3 knows a1\n"}}),
              HasSubstr("friends.to=3"));
  EXPECT_THAT(refusal({{"friends", "e 7 8\ne 8 9\ne 9 7\n"}}), HasSubstr("friends.from=2"));
  EXPECT_THAT(refusal({{"friends", "(7, 8)\n(8, 9)\n"}}), HasSubstr("a list"));
}

TEST(Columns, OneIsATopicOnlyIfTheFirstRowsFillIt) {
  const auto topics = [](Given given) { return Reading(given).topics(); };
  const std::string many = "from,to,golf,late,never\n" + repeated("1,2,0.5,,\n", 2500);
  EXPECT_EQ(friends_in(many).back(), "1|2|0.5");
  const std::string late = many + "2,3,1,0.5,\n";
  EXPECT_THAT(refusal({{"friends", late}}), HasSubstr("friends1:2502: \"late\" is empty"));
  EXPECT_EQ(Reading({{"friends", late}, {"topics", "golf,late"}}).friends().back(), "2|3|1|0.5");

  const std::string first = "from,to,golf,never\n1,2,,\n";
  const std::string second = "from,to,never,golf\n2,3,,0.5\n";
  EXPECT_THAT(refusal({{"friends", first}, {"friends", second}}), HasSubstr("`topics`"));
  EXPECT_THAT(Reading({{"friends", first}, {"friends", second}, {"topics", "golf"}}).friends(),
              ElementsAre("1|2|0", "2|3|0.5"));
  EXPECT_THAT(topics({{"friends", "from,to,golf\n"}}), ElementsAre("golf"));
}

TEST(Columns, AnEmptyOneYieldsAndAnIgnoredCountIsNamed) {
  EXPECT_THAT(checkins_in("user,lon,lat,venue,place_id\na,1,2,,p\n"), ElementsAre("a|1|2|p"));
  EXPECT_THAT(refusal({{"checkins", "user,lon,lat,n\na,1,2,14\n"}}), HasSubstr("checkins.count=4"));
}

TEST(Columns, GephisUndirectedEdgesCountBothWays) {
  EXPECT_THAT(friends_in("Source,Target,Type,Weight\n1,2,Undirected,0.5\n2,3,Directed,1\n"),
              ElementsAre("1|2|0.5", "2|1|0.5", "2|3|1"));
}

TEST(Columns, PartsOfATimeAndMixedVenuesAreNamed) {
  EXPECT_THAT(refusal({{"checkins", "user,lon,lat,date,time,m\na,1,2,2021-07-04,6:00,PM\n"}}),
              HasSubstr("part of the time"));
  EXPECT_THAT(refusal({{"checkins", "user,lon,lat,venue\na,1,2,7\nb,1,2,7.0\n"}}),
              HasSubstr("`ids=numbers`"));
  EXPECT_THAT(checkins_in("user,lon,lat,time\na,1,2,201602291800\nb,1,2,2016022918\n"),
              ElementsAre("a|1|2|@1456768800", "b|1|2|@1456768800"));
}

TEST(Lists, UnknownStructuresAreNotCutIntoPieces) {
  for (const char* cell : {"<[go, polo]>", "Index(['go'], dtype='object')", "dict_keys(['go'])",
                           "{go -> 2}", "[Row(name='go')]"}) {
    EXPECT_THAT(refusal({{"keywords", with_cell("user,tags", cell)}}), HasSubstr("a list that"))
        << cell;
  }
  EXPECT_THAT(refusal({{"friends", "user,friends\n4,5:7\n5,\"c(4, 7)\"\n"}}), HasSubstr("a range"));
}

TEST(Headers, RsOwnNamesAboveRowNamesAreNoTitle) {
  EXPECT_THAT(friends_in("\"V1\" \"V2\"\n\"2\" \"p\" \"q\"\n\"7\" \"q\" \"r\"\n"),
              ElementsAre("p|q", "q|r"));
}

TEST(Spellings, RsRoundIdsAreTheirDigits) {
  const std::string text = "from,to\n3e+05,300001\n1.2e+07,1e+03\n";
  EXPECT_THAT(friends_in(text), ElementsAre("300000|300001", "12000000|1e+03"));
  EXPECT_EQ(Reading({{"friends", text}, {"ids", "text"}}).friends()[0], "3e+05|300001");
}

TEST(Spellings, AnIdKeepsTheAccentsThatItFirstHad) {
  Reading reading({{"friends", "from,to\nRene\u0301,Åke\n"},
                   {"keywords", "user,tag\nRené,go\nA\u030ake,go\n"}});
  EXPECT_THAT(reading.friends(), ElementsAre("Rene\u0301|Åke"));
  EXPECT_THAT(reading.keywords(), ElementsAre("Rene\u0301|go", "Åke|go"));
}

TEST(Spellings, AVenueHasOne) {
  EXPECT_THAT(checkins_in("user,lon,lat,venue\na,1,2,Cafe\u0301\u00a0Sol\nb,1,2,Café Sol\n"),
              ElementsAre("a|1|2|Café Sol", "b|1|2|Café Sol"));
  EXPECT_THAT(Reading({{"checkins", "user,venue\na,3\n"},
                       {"venues",
                        "id,lon,lat,spot_categories\n3,1,2,\"[{'url': '/9', 'name': 'Pier'}]\"\n"}})
                  .checkins(),
              ElementsAre("a|1|2|3|Pier"));
}

}  // namespace
}  // namespace kith::testing
