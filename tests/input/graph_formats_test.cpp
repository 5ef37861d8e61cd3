// DIMACS, METIS and JSON Lines, and the formats that must not pass for an edge list.
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "tests/input/reading.h"

namespace kith::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(Dimacs, EdgesAreFriendships) {
  for (const char* text : {"c a path\nc\np edge 3 2\ne 1 2\nc half way\ne 2 3\n",
                           "p col 3 2\nn 1 40\nn 2 7\ne 1 2\ne 2 3\n",
                           "p edge 3 2\nd 2 9\nv 1 7\nx 1 3\ne 1 2\ne 2 3\n"}) {
    EXPECT_THAT(friends_in(text), ElementsAre("1|2", "2|3")) << text;
  }
  EXPECT_THAT(refusal({{"friends", "p edge 3 3\ne 1 2\ne 2 3\n"}}), HasSubstr("declares 3 rows"));
}

TEST(Metis, RandomGraphsLoadWithAnyWeights) {
  std::mt19937 random(3);
  for (int round = 0; round < 60; ++round) {
    const size_t users = round == 0 ? 5000 : 4 + random() % 30;
    std::vector<std::set<size_t>> friends(users + 1);
    for (size_t i = 0; i < 2 * users; ++i) {
      const size_t u = 1 + random() % users;
      const size_t v = 1 + random() % users;
      if (u != v) friends[u].insert(v), friends[v].insert(u);
    }
    const char* code = std::array{"", " 0", " 001", " 10", " 011 2", " 100"}[round % 6];
    const char* own_weights = std::array{"", "", "", "9 ", "9 0 ", "4 "}[round % 6];
    const char* edge_weight = round % 6 == 2 || round % 6 == 4 ? " 5" : "";
    Rows arcs;
    std::string lists;
    for (size_t user = 1; user <= users; ++user) {
      lists += (user == 2 ? "% a comment\n" : "") + std::string(own_weights);
      for (const size_t other : friends[user]) {
        lists += fmt::format(" {}{}", other, edge_weight);
        arcs.push_back(fmt::format("{}|{}", user, other));
      }
      lists += '\n';
    }
    const std::string text =
        fmt::format("% made up\n{} {}{}\n{}", users, arcs.size() / 2, code, lists);
    EXPECT_TRUE(friends_in(text) == arcs) << text.substr(0, 500);
  }
}

TEST(Metis, ListsMustAgreeWithTheCounts) {
  const std::string lists = "2 3 4\n1 3\n1 2\n1\n";
  EXPECT_EQ(friends_in("4 4\n" + lists).size(), 8);
  EXPECT_THAT(refusal({{"friends", "9 4\n" + lists}}), HasSubstr("declares 9 rows"));
  EXPECT_THAT(refusal({{"friends", "4 5\n" + lists}}), HasSubstr("counts 5 edges"));
  EXPECT_THAT(refusal({{"friends", "4 4\n" + lists + "2\n"}}), HasSubstr("past the 4 users"));
}

TEST(OtherFormats, AreNamed) {
  for (const auto& [text, name] : std::initializer_list<std::pair<std::string, const char*>>{
           {"Creator \"x\"\nVersion 1\ngraph\n[\n node [ id 1 ]\n]\n", "GML"},
           {"# x\ngraph [\n  directed 0\n]\n", "GML"},
           {"graph G {\n1 -- 2;\n}\n", "DOT"},
           {"digraph ties {\n1 -> 2\n}\n", "DOT"},
           {"% x\n*Vertices 2\n*Edges\n1 2\n", "Pajek"},
           {"DL N=3\nformat = edgelist1\ndata:\n1 2\n", "UCINET"},
           {"1 ann\n2 bo\n#\n1 2\n", "TGF"},
           {repeated("1 ann\n", 2500) + "#\n1 2\n", "TGF"},
           {"# 1\n2 5\n3 5\n# 2\n3 5\n# 3\n4 5\n", "LGL"},
           {"# x\n1 2\n2 {}\n3 {'weight': 1}\n2 0\n", "multiline"}}) {
    EXPECT_THAT(refusal({{"friends", text}}), HasSubstr(name)) << text.substr(0, 80);
  }
}

TEST(JsonLines, LoadAsYelpPublishesThem) {
  Reading reading({
      {"friends",
       R"({"user_id":"-a_","name":"A","elite":"2007,2008","friends":"b, c","average_stars":0.5}
{"user_id":"b","name":"B","elite":"","friends":"None","average_stars":1.0}
)"},
      {"venues",
       R"({"business_id":"v","name":"Caf\u00e9","latitude":34.5,"longitude":-119.25,"hours":null}
{"business_id":"w","name":"Zoo","latitude":1,"longitude":2,"hours":{"Monday":"8:0-18:30"}})"},
      {"checkins",
       R"({"user_id":"b","business_id":"v","text":"\"Fine\",\nreally","date":"1970-01-02 00:00:05"})"},
  });
  EXPECT_THAT(reading.friends(), ElementsAre("-a_|b", "-a_|c"));
  EXPECT_THAT(reading.checkins(), ElementsAre("b|-119.25|34.5|@86405|v"));
  EXPECT_EQ(reading.report().read_as, "UTF-8, JSON Lines");
}

TEST(JsonLines, KeepDigitsListsAndInnerFields) {
  EXPECT_THAT(keywords_in(R"({"tags": ["a;b", "c\"\\", null, 7], "user": 98765432109876543210987}

{"user": " x ", "tags": []}
)"),
              ElementsAre("98765432109876543210987|a;b", "98765432109876543210987|c\"\\",
                          "98765432109876543210987|7", "x|"));
  EXPECT_THAT(Reading({{"checkins", R"({"user": 1, "at": {"n": 5e-1, "e": 2}})"},
                       {"column", "checkins.lat=at.n"},
                       {"column", "checkins.lon=at.e"}})
                  .checkins(),
              ElementsAre("1|2|0.5"));
  EXPECT_THAT(refusal({{"keywords", R"({"user": 1, "tags": [{"a": "b"}]})"}}),
              HasSubstr("a list that"));
}

TEST(JsonLines, ALineOfAnotherShapeStopsTheLoad) {
  const std::string rows = repeated("{\"from\": 1, \"to\": 2}\n", 2500);
  for (const auto& [line, fault] : std::initializer_list<std::pair<std::string, const char*>>{
           {R"({"from": 1, "to")", "cut short"},
           {R"([1, 2])", "first line's format"},
           {repeated("{\"a\":", 100'000), "first line's format"},
           {R"({"from": 1, "to": 2, "to": 3})", "twice"},
           {R"({"from": 1, "to": 2, "p": {"jazz": 0.5}})", "first rows lack"},
           {R"({"from": 1, "to": 2, "jazz": 0.5})", "first rows lack"}}) {
    EXPECT_THAT(refusal({{"friends", rows + line}}),
                AllOf(HasSubstr("friends1:2501"), HasSubstr(fault)));
  }
}

}  // namespace
}  // namespace kith::testing
