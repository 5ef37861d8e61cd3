// Every field of a query survives each way of writing it.
#include "kith/fields.h"

#include <gmock/gmock.h>

#include <sstream>
#include <stdexcept>

#include "kith/messages.h"
#include "tools/formats/src/query/command_line.h"
#include "tools/formats/src/query/limit_phrases.h"
#include "tools/service/answers.h"

namespace kith {
namespace {

/// For each type of field, a value that no query has by default.
struct Unusual {
  void operator()(bool& truth) const { truth = true; }
  void operator()(int& count) const { count = 7; }
  void operator()(uint64_t& count) const { count = 12'345; }
  void operator()(double& number) const { number = 0.25; }
  void operator()(std::string& name) const { name = "ann"; }
  void operator()(std::vector<std::string>& names) const { names = {"bo", "007"}; }
  void operator()(Topics& topics) const { topics = {{"food", "jazz"}, {0.75, 2}}; }
  void operator()(std::vector<Day>& days) const { days = {Day::Sunday, Day::Monday}; }
  void operator()(Limit& limit) const { limit = {90, RoadCost::Time}; }
  void operator()(Window::Hours& hours) const { hours = {18, 2}; }
  void operator()(Point& point) const { point = {3, 3}; }
  void operator()(std::optional<Timestamp>& time) const { time = {1'700'000'000, -18'000}; }
  template <class Value>
  void operator()(std::optional<Value>& maybe) const {
    (*this)(*(maybe = Value{}));
  }
};

Query with_unusual(const Field& field, Query query = {}) {
  FieldValue value = field.loosest();
  std::visit(Unusual(), value);
  field.set(query, value);
  return query;
}

Query with_every_field() {
  Query query;
  for (const Field& field : query_fields()) query = with_unusual(field, query);
  return query;
}

/// Converts to any member, so that the members of a struct can be counted.
struct AnyMember {
  template <class Member>
  operator Member() const {  // NOLINT(google-explicit-constructor)
    throw std::logic_error("only its type is used");
  }
};

template <class Struct, class... Members>
constexpr size_t count_members() {
  if constexpr (requires { Struct{Members()..., AnyMember()}; }) {
    return count_members<Struct, Members..., AnyMember>();
  } else {
    return sizeof...(Members);
  }
}

TEST(Fields, EveryMemberOfAQueryHasARow) {
  size_t members = 0;
  for (const Field& field : query_fields()) {
    const FieldValue value = field.loosest();
    const bool has_two = std::holds_alternative<Topics>(value) ||
                         std::holds_alternative<std::optional<Limit>>(value);
    members += has_two ? 2 : 1;
    for (const Field& other : query_fields()) {
      EXPECT_EQ(other.of(with_unusual(field)) != other.of({}), &other == &field)
          << field.name << " and " << other.name;
    }
  }
  EXPECT_EQ(members, count_members<Query>() - 1 + count_members<Window>());
}

TEST(Fields, SurviveJsonAndBack) {
  std::vector<Query> queries{with_every_field(), loosest_query()};
  for (const Field& field : query_fields()) queries.push_back(with_unusual(field));
  for (Query& query : queries) {
    query.user = "cy";
    const Request request = parse_request(to_json(query));
    EXPECT_FALSE(request.error) << to_json(query);
    EXPECT_TRUE(request.query == query) << to_json(query);
  }
}

TEST(Fields, SurviveFlagsAndBack) {
  for (const Field& field : query_fields()) {
    // A place needs a database, and a pasted command leaves the budget out.
    if (field.name == "near" || field.section == Field::Section::Budget) continue;
    const Query query = with_unusual(field);
    formats::JsonValue object;
    for (const std::string& flag : formats::changed_flags({}, query, {.cost = RoadCost::Time})) {
      std::istringstream words(flag.substr(flag.find_first_not_of('-')));
      formats::JsonValue& value = object.items.emplace_back();
      words >> value.key >> value.text;
      value.type =
          value.text.empty() ? formats::JsonValue::Type::Boolean : formats::JsonValue::Type::Word;
      if (value.text.empty()) value.text = "true";
    }
    EXPECT_TRUE(service::read_options<service::QueryRequest>(object).query.on(nullptr) == query)
        << field.name;
  }
}

TEST(Fields, HaveTheirPhrases) {
  EXPECT_THAT(formats::limit_phrases(loosest_query(), {}),
              ::testing::ElementsAre("k = 2", "any number of hops"));
  EXPECT_THAT(
      formats::limit_phrases(with_every_field(), {.cost = RoadCost::Time}),
      ::testing::IsSupersetOf(
          {"at most 7 hops", "within 1.5 min", "influence at least 0.25", "keyword bo or 007",
           "topics food (0.75) and jazz (2)", "check-ins from 2023-11-14T22:13:20-05:00",
           "check-ins on sun and mon", "check-ins between 18:00 and 02:00", "regulars of 3,3",
           "friends only", "covering bo and 007", "at most 12,345 members"}));
}

TEST(Spelling, EachDoorNamesAnOptionItsOwnWay) {
  using formats::Spelling;
  const Error error(ErrorKind::BadInput,
                    quote("`k`") + ": give `time_zone=UTC`, `k` or `with`; see `kith info`");
  EXPECT_EQ(error.option(), "time_zone");
  EXPECT_EQ(spelt(error.what(), Spelling::Ids), error.what());
  EXPECT_EQ(spelt(error.what(), Spelling::Flags),
            R"("\x60k\x60": give --time-zone UTC, -k or --with; see `kith info`)");
  EXPECT_EQ(spelt(error.what(), Spelling::Keywords),
            R"("\x60k\x60": give time_zone="UTC", k or with_; see `kith info`)");
}

}  // namespace
}  // namespace kith
