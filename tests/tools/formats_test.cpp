#include "kith/formats.h"

#include <gmock/gmock.h>

#include <limits>
#include <random>
#include <string>

#include "tools/formats/src/text/json_reader.h"
#include "tools/formats/src/text/words.h"

namespace kith::formats {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

Query parsed(std::string_view json, const Query& defaults = {}) {
  const Request request = parse_request(json, defaults);
  if (request.error) ADD_FAILURE() << json << ": " << request.error->what();
  return request.query;
}

std::string complaint(std::string_view json) {
  const Request request = parse_request(json);
  return request.error ? request.error->what() : "no error";
}

TEST(Request, ReadsEveryField) {
  const Query query = parsed(
      R"({"user": "Zo\u00eb", "keywords": ["a", 7], "topics": {"x": 0.25, "y": 2}, "k": 5.0,
          "d": 4, "max_distance": "3km", "min_influence": 0.5, "with": ["b"], "without": ["c"],
          "max_steps": 1e6, "timeout": 1.5})");
  EXPECT_EQ(query.user, "Zoë");
  EXPECT_THAT(query.keywords, ElementsAre("a", "7"));
  EXPECT_THAT(query.topics, ElementsAre("x", "y"));
  EXPECT_THAT(query.topic_weights, ElementsAre(0.25, 2));
  EXPECT_EQ(query.k, 5);
  EXPECT_EQ(query.max_hops, 3);
  EXPECT_EQ(query.max_distance, 3000);
  EXPECT_EQ(query.min_influence, 0.5);
  EXPECT_THAT(query.with, ElementsAre("b"));
  EXPECT_THAT(query.without, ElementsAre("c"));
  EXPECT_EQ(query.max_steps, 1'000'000U);
  EXPECT_EQ(query.timeout, 1.5);
}

TEST(Request, FieldsReplaceDefaultsAndNullLiftsALimit) {
  const Query defaults{
      .user = "ann", .topics = {"x"}, .topic_weights = {2}, .k = 7, .max_distance = 10};
  const Query query =
      parsed(R"({"topics": ["y"], "max_distance": null, "max_hops": null})", defaults);
  EXPECT_EQ(to_json(query), R"({"user": "ann", "k": 7, "max_hops": null, "topics": ["y"]})");
}

TEST(Request, RoundTrips) {
  const std::string json =
      R"({"user": "a\"b", "k": 4, "max_hops": 0, "max_distance": 3218.688, "min_influence": 0.07, )"
      R"("keywords": ["x"], "topics": {"t": 0.1}, "with": ["c"], "without": ["d"], )"
      R"("max_steps": 18446744073709551615, "timeout": 0.001})";
  EXPECT_EQ(to_json(parsed(json)), json);
}

TEST(Request, KeepsTheDigitsOfNumericIds) {
  for (const std::string digits :
       {"7", "-0", "-12", "9007199254740993", "123456789012345678901234567890", "1.50", "1e3"}) {
    const Request request = parse_request(R"({"user": )" + digits + R"(, "id": )" + digits + "}");
    EXPECT_EQ(request.query.user, digits);
    EXPECT_EQ(request.id, digits);
  }
}

TEST(Request, EchoesTheIdOfABadQuery) {
  EXPECT_EQ(parse_request(R"({"k": 0, "id": {"a":[1,true,null]}})").id,
            R"({"a": [1, true, null]})");
  const Request cut = parse_request(R"({"id": "q1", "keywords": ["a)");
  ASSERT_TRUE(cut.error);
  EXPECT_THAT(format_error(*cut.error, Format::Json, cut.id),
              ::testing::MatchesRegex(
                  R"(\{"id": "q1", "error": ".*", "error_code": "invalid_argument"\}.)"));
}

TEST(Request, NamesWhatIsWrong) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"({"user": "a", "max_distnace": 1})", R"(did you mean "max_distance"?)"},
      {R"({"user": "a", "k": 1})", "k: expected a whole number from 2"},
      {R"({"user": "a", "k": 2.5})", "not 2.5"},
      {R"({"user": "a", "k": 4294967299})", "k: "},
      {R"({"user": "a", "k": "3"})", R"(not the text "3")"},
      {R"({"user": "a", "d": 0})", "d: "},
      {R"({"user": "a", "max_steps": -1})", "max_steps: "},
      {R"({"user": "a", "max_steps": 1e30})", "max_steps: "},
      {R"({"user": "a", "max_distance": "far"})", "max_distance: "},
      {R"({"user": "a", "keywords": "x,y"})", "keywords: expected a list"},
      {R"({"user": "a", "topics": {"x": null}})", "topics: expected a number"},
      {R"({"user": "a", "d": 2, "max_hops": 1})", "not both"},
      {R"({"user": "a", "user": "b"})", "twice"},
      {R"({"user": ["a"]})", "user: expected text, not a list"},
      {R"({"k": 3})", R"("user" is required)"},
      {R"(["a"])", "expected a query"},
      {R"({"user": "a"} {"user": "b"})", "not valid JSON"},
      {R"({"user": "a", "timeout": 1e999})", "not valid JSON"},
      {"{\"user\": \"\xff\"}", "not valid JSON"},
      {std::string(R"({"user": "a"})") + '\0' + "more", "zero byte"},
      {"", "not valid JSON"},
      {std::string(100'000, '['), "nested more than 16"},
      {std::string(Request::kLongest + 1, ' '), "longer than 1048576"},
  };
  for (const auto& [json, expected] : cases) EXPECT_THAT(complaint(json), HasSubstr(expected));
}

TEST(ParseTransaction, RefusesALongLineBeforeItHoldsIt) {
  const auto repeated = [](std::string_view start, std::string_view part, size_t times) {
    std::string json(start);
    for (; times > 0; --times) json += part;
    return json;
  };
  // Each is cut off, so a reader that went to its end would call it broken JSON.
  const std::vector<std::pair<std::string, std::string>> cases = {
      {repeated("[", "{},", kMaxChanges + 1), "at most 1000000 changes"},
      {repeated("[[", "{},", 5000), "more than 4096 values"},
      {repeated(R"({"op": "set_arc", "influence": {)", R"("a": 1,)", 5000),
       "more than 4096 values"},
      {repeated("[", "\t", 2 << 20), "tabs and line ends"}};
  for (const auto& [json, expected] : cases) {
    try {
      parse_transaction(json, false);
      ADD_FAILURE() << expected;
    } catch (const Error& error) {
      EXPECT_EQ(error.kind(), ErrorKind::LimitExceeded);
      EXPECT_THAT(error.what(), HasSubstr(expected));
    }
  }
  const std::string change = R"({"op": "remove_user", "user": "ann"})";
  EXPECT_EQ(parse_transaction(repeated("[", change + ",", 4999) + change + "]", false).size(),
            5000);
  EXPECT_TRUE(parse_transaction("[]", false).empty());
}

TEST(JsonWriter, AnyBytesGiveValidJson) {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    std::string bytes(random() % 12, ' ');
    const unsigned range = round % 2 == 0 ? 128 : 256;
    for (char& byte : bytes) byte = static_cast<char>(random() % range);
    const std::string json = JsonWriter().value(bytes).take();
    EXPECT_EQ(printable(json), json);
    EXPECT_EQ(json.find('<'), std::string::npos);
    JsonValue read;
    read_json(json, read);
    if (range == 128) {
      EXPECT_EQ(read.text, bytes);
    }
  }
}

TEST(JsonWriter, WritesNullForWhatIsNotFinite) {
  using Limits = std::numeric_limits<double>;
  const std::vector<std::vector<double>> rows{{0.1, Limits::infinity()}, {}, {Limits::quiet_NaN()}};
  EXPECT_EQ(JsonWriter().value(rows).take(), "[[0.1, null], [], [null]]");
}

TEST(Printable, EscapesOnlyWhatCouldSteerATerminal) {
  EXPECT_EQ(printable("Zoë 李 \\"), "Zoë 李 \\");
  EXPECT_EQ(printable("\x1b[2J\r\n\x7f"), R"(\x1b[2J\x0d\x0a\x7f)");
  EXPECT_EQ(printable("\xc2\x9b \xff \xe2\x82"), R"(\xc2\x9b \xff \xe2\x82)");
  EXPECT_EQ(printable("a\nb\t", true), "a\nb\\x09");
}

TEST(Words, FiguresReadWell) {
  EXPECT_EQ(count_text(999), "999");
  EXPECT_EQ(count_text(1'234'567, "user"), "1,234,567 users");
  EXPECT_EQ(bytes_text(1536), "1.5 KiB");
  EXPECT_EQ(bytes_text(UINT64_MAX), "16.0 EiB");
  EXPECT_EQ(DistanceUnit::of_lengths(true).text(812.4), "812 m");
  EXPECT_EQ(DistanceUnit::of_lengths(true, 3000).text(1250), "1.25 km");
  EXPECT_EQ(DistanceUnit::of_lengths(true, parse_limit("2mi").value).text(804.672), "0.5 mi");
  EXPECT_EQ(DistanceUnit::of_lengths(false, parse_limit("2mi").value).text(123'456.7), "123457");
  EXPECT_EQ(DistanceUnit::of_lengths(true).text(std::numeric_limits<double>::infinity()),
            "no route");
}

TEST(Words, ShowTravelTimesInMinutes) {
  for (const bool on_globe : {false, true}) {
    const DistanceUnit unit(Info{.on_globe = on_globe, .cost = RoadCost::Time}, 1609.344);
    EXPECT_EQ(unit.text(450), "7.5 min");
    EXPECT_EQ(unit.text(7200), "120 min");
    EXPECT_EQ(unit.flag_value(7.3 * 60), "7.3min");
    EXPECT_EQ(unit.flag_value(100), "100s");
  }
}

TEST(Words, TablesLineUpWideLettersAndDropEmptyColumns) {
  TextTable table({{"name", TextTable::Align::Left}, {"unused"}, {"n"}});
  table.add_row({"李小龍", "", "7"});
  table.add_row({"\n", "", "120"});
  EXPECT_EQ(table.text(),
            "  name      n\n"
            "  李小龍    7\n"
            "  \\x0a    120\n");
}

}  // namespace
}  // namespace kith::formats
