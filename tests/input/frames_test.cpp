// Arrow's streams, in the layouts that pandas, Polars, DuckDB and pyarrow give them.
#include <gtest/gtest.h>

#include <cerrno>
#include <cmath>
#include <cstring>

#include "tests/input/reading.h"

namespace kith::testing {
namespace {

using ::testing::ElementsAre;

template <class Value>
std::string buffer_of(const std::vector<Value>& values) {
  return {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Value)};
}

template <class Value>
ArrowColumn fixed(std::string name, const char* format, const std::vector<Value>& values) {
  ArrowColumn column(std::move(name), format);
  column.values = buffer_of(values);
  column.length = std::ssize(values);
  return column;
}

ArrowColumn reals(std::string name, const std::vector<double>& values) {
  return fixed(std::move(name), "g", values);
}

ArrowColumn texts(std::string name, const std::vector<const char*>& values) {
  ArrowColumn column(std::move(name), ArrowColumn::kText);
  for (const char* value : values) value == nullptr ? column.add_null() : column.add_text(value);
  return column;
}

Frame frame_of(std::vector<ArrowColumn> columns) { return ArrowTable(std::move(columns)).frame(); }

Rows checkins_with(const ArrowColumn& column, Given given = {}) {
  const auto rows = static_cast<size_t>(column.length);
  Reading reading(given, {{"checkins", frame_of({texts("user", std::vector<const char*>(rows, "a")),
                                                 reals("lon", std::vector(rows, 1.0)),
                                                 reals("lat", std::vector(rows, 2.0)), column})}});
  Rows times;
  reading.read_checkins([&](const CheckinRow& row) {
    times.push_back(fmt::format("{}/{}", row.time ? fmt::to_string(*row.time) : "",
                                row.local_time ? fmt::to_string(*row.local_time) : ""));
  });
  return times;
}

TEST(Frames, AWholeNumberIsTheSameIdInAnyType) {
  const auto id_in = [](const ArrowColumn& users) {
    return Reading({}, {{"users", frame_of({users})}}).users().at(0);
  };
  EXPECT_EQ(id_in(fixed<int8_t>("user", "c", {-2})), "-2");
  EXPECT_EQ(id_in(fixed<uint16_t>("user", "S", {65535})), "65535");
  EXPECT_EQ(id_in(fixed<uint64_t>("user", "L", {UINT64_MAX})), "18446744073709551615");
  EXPECT_EQ(id_in(fixed<float>("user", "f", {2})), "2");
  EXPECT_EQ(id_in(reals("user", {0x1p53 - 1})), "9007199254740991");
  EXPECT_EQ(id_in(fixed<__int128>("user", "d:38,0", {__int128{1} << 70})),
            "1180591620717411303424");
  EXPECT_EQ(id_in(fixed<__int128>("user", "d:9,2,128", {7000})), "70");
  EXPECT_THAT([&] { id_in(reals("user", {0x1p53})); }, Fails(ErrorKind::BadInput, "lost digits"));
  EXPECT_THAT([&] { id_in(fixed<float>("user", "f", {0x1p24})); },
              Fails(ErrorKind::BadInput, "users-in-memory:1"));
}

TEST(Frames, NumbersKeepTheValueThatWasMeant) {
  ArrowColumn gaps("gaps", ArrowColumn::kReal);
  gaps.add_null();
  gaps.add_real(0.1 + 0.2);
  Reading reading({}, {{"friends", frame_of({texts("from", {"a", " b "}), texts("to", {"b", "a"}),
                                             fixed<float>("narrow", "f", {0.7F, 1}), gaps,
                                             fixed<__int128>("exact", "d:4,3", {5, 250})})}});
  EXPECT_THAT(reading.friends(), ElementsAre("a|b|0.7|0|0.005", "b|a|1|0.30000000000000004|0.25"));
  EXPECT_EQ(reading.report().columns.at(4).type, "decimal");
}

TEST(Frames, NullsAndNansMakeBadRowsWhereAValueIsNeeded) {
  Reading reading({{"max-bad-rows", "2"}},
                  {{"checkins", frame_of({texts("user", {nullptr, "b", "c"}),
                                          reals("lat", {1, NAN, 3}), reals("lon", {4, 5, 6})})}});
  EXPECT_THAT(reading.checkins(), ElementsAre("c|6|3"));
  EXPECT_THAT(reading.bad_rows, ElementsAre("checkins-in-memory:1: an empty id: ,1,4",
                                            "checkins-in-memory:2: not a number: b,NaN,5"));
}

TEST(Frames, AListOfAnyLengthKeepsEachItemWhole) {
  ArrowColumn friends("friends", ArrowColumn::kList);
  friends.items[0] = ArrowColumn("item", ArrowColumn::kReal);
  for (int other = 0; other < 70'000; ++other) friends.items[0].add_real(other);
  friends.end_list();
  ArrowColumn hobbies("hobbies", ArrowColumn::kList);
  hobbies.items[0] = texts("item", {"a;b", nullptr, "[c", "..."});
  hobbies.end_list();
  hobbies.add_null();
  Reading reading(
      {},
      {{"friends", frame_of({texts("user", {"hub"}), friends})},
       {"keywords", frame_of({texts("user", {"x", "y"}), texts("name", {"X", "Y"}), hobbies})}});
  ASSERT_EQ(reading.friends().size(), 70'000);
  EXPECT_EQ(reading.friends()[2], "hub|2");
  EXPECT_THAT(reading.keywords(), ElementsAre("x|a;b", "x|[c", "x|...", "y|"));
}

TEST(Frames, TimesKeepTheirUnitAndZone) {
  constexpr int64_t kJuly = 1'625'400'000;
  const auto at = [](const char* format, int64_t ticks, const char* name = "time") {
    return fixed<int64_t>(name, format, {ticks});
  };
  EXPECT_EQ(checkins_with(at("tsn:", kJuly * 1'000'000'000 + 5)), Rows{"/1625400000"});
  EXPECT_EQ(checkins_with(at("tsm:", -1)), Rows{"/-1"});
  EXPECT_EQ(checkins_with(at("tss:UTC", kJuly)), Rows{"1625400000/"});
  EXPECT_EQ(checkins_with(at("tss:Europe/Oslo", kJuly)), Rows{"1625400000/1625407200"});
  EXPECT_EQ(checkins_with(at("tss:Europe/London", 1'610'000'000)), Rows{"1610000000/1610000000"});
  EXPECT_EQ(checkins_with(at("tss:Europe/Oslo", kJuly), {{"time-zone", "-01:00"}}),
            Rows{"1625400000/1625396400"});
  EXPECT_EQ(checkins_with(at("tss:", kJuly, "__index_level_0__")), Rows{"/1625400000"});
  EXPECT_EQ(checkins_with(fixed<int32_t>("date", "tdD", {2})), Rows{"/172800"});
  EXPECT_EQ(checkins_with(at("l", kJuly * 1000)), Rows{"1625400000/"});
  EXPECT_THAT([&] { checkins_with(at("tss:", INT64_MAX)); },
              Fails(ErrorKind::BadInput, "not a time"));
  EXPECT_THAT([&] { checkins_with(at("tss:Mars/Tharsis", 0)); },
              Fails(ErrorKind::BadInput, "unknown zone"));
}

TEST(Frames, AFloatThatCannotHoldASecondIsNoTime) {
  EXPECT_THAT([] { checkins_with(fixed<float>("time", "f", {1.7092873e9F})); },
              Fails(ErrorKind::BadInput, "lost digits"));
}

TEST(Frames, AColumnOfAnUnknownTypeStopsTheLoadOnlyIfItIsNeeded) {
  EXPECT_EQ(checkins_with(fixed<int32_t>("stay", "tiM", {3})), Rows{"/"});
  EXPECT_THAT([] { checkins_with(fixed<int32_t>("venue", "tiM", {3})); },
              Fails(ErrorKind::BadInput, "\"tiM\""));
  const Frame halves =
      frame_of({texts("from", {"a"}), texts("to", {"b"}), fixed<uint16_t>("jazz", "e", {0x3800})});
  EXPECT_THAT([&] { Reading({}, {{"friends", halves}}).friends(); },
              Fails(ErrorKind::BadInput, "`topics`"));
}

/// One check-in at 300, 40, beside columns x and y that say otherwise.
Frame geo_frame(const std::string& crs) {
  ArrowColumn points("geometry", "Z");
  points.metadata = {{"ARROW:extension:name", "geoarrow.wkb"},
                     {"ARROW:extension:metadata", "{\"crs\": " + crs + "}"}};
  points.add_text(std::string("\1\1\0\0\0", 5) + buffer_of<double>({300, 40}));
  return frame_of({texts("user", {"a"}), reals("x", {1}), reals("y", {2}), points});
}

std::string projected(const std::string& name, const std::string& method, const std::string& unit) {
  return fmt::format(R"({{"name": "{}", "conversion": {{"method": {{"name": "{}"}}}},
                          "coordinate_system": {{"axis": [{{"unit": {}}}]}}}})",
                     name, method, unit);
}

TEST(Frames, ACrsGivesThePlanesUnit) {
  const std::string feet =
      projected("Zone 3", "Lambert", R"({"type": "LinearUnit", "conversion_factor": 0.3048})");
  Reading reading({}, {{"checkins", geo_frame(feet)}});
  EXPECT_THAT(reading.checkins(), ElementsAre("a|300|40"));
  EXPECT_EQ(reading.files().crs_unit(), 0.3048);

  const auto fails = [](Given given, Frames frames, const char* message) {
    EXPECT_THAT([&] { Reading(given, frames).checkins(); }, Fails(ErrorKind::BadInput, message));
  };
  const std::string web = projected("Web", "Popular Visualisation Pseudo Mercator", "\"metre\"");
  fails({}, {{"checkins", geo_frame(web)}}, "no true length");
  fails({}, {{"checkins", geo_frame("\"EPSG:2263\"")}}, "unit is unknown");
  fails({}, {{"checkins", geo_frame(feet)}, {"checkins", geo_frame(web)}}, "another frame's");
  fails({{"road-nodes", "id,lat,lon\n1,2,3\n"}}, {{"checkins", geo_frame(feet)}}, "in degrees");
  fails({}, {{"checkins", geo_frame("\"OGC:CRS84\"")}}, "past 180");
}

/// A producer of its own: batches of users, as a categorical of views, cut out of longer arrays.
struct SlicedBatches {
  static Frame frame(SlicedBatches& self) {
    ArrowArrayStream stream{
        .get_schema =
            [](ArrowArrayStream* own, ArrowSchema* out) {
              static ArrowSchema views{.format = "vu"};
              static ArrowSchema user{.format = "C", .name = "user", .dictionary = &views};
              static ArrowSchema* columns = &user;
              *out = {"+s", "", nullptr, 0, 1, &columns, nullptr, count_release, own->private_data};
              ++of(own).unreleased;
              return 0;
            },
        .get_next = [](ArrowArrayStream* own, ArrowArray* out) { return of(own).next(*out); },
        .get_last_error = [](ArrowArrayStream*) { return "the disk is gone"; },
        .release = count_release,
        .private_data = &self};
    return Frame(&stream, "people");
  }

  template <class Struct>
  static SlicedBatches& of(Struct* own) {
    return *static_cast<SlicedBatches*>(own->private_data);
  }
  template <class Struct>
  static void count_release(Struct* own) {
    --of(own).unreleased;
    own->release = nullptr;
  }

  int next(ArrowArray& out) {
    out = {};
    if (given == batches) return status;
    const int64_t rows = given++ % 3;
    out = {rows, std::min(rows, null_rows), 1, 1, 1, &none, &column, nullptr, count_release, this};
    ++unreleased;
    return 0;
  }

  int batches = 0;
  int status = 0;
  int64_t null_rows = 0;
  int given = 0;
  int unreleased = 1;
  std::string long_text = "..a name past twelve bytes";
  std::array<int32_t, 12> views = {0, 0, 0, 0, 2, 'a' | 'l' << 8, 0, 0, 24, 0, 0, 2};
  std::array<uint8_t, 4> codes = {9, 9, 0, 1};
  const void* none = nullptr;
  std::array<const void*, 4> view_buffers = {nullptr, views.data(), long_text.data(), nullptr};
  std::array<const void*, 2> code_buffers = {nullptr, codes.data()};
  ArrowArray categories{2, 0, 1, 4, 0, view_buffers.data()};
  ArrowArray users{3, 0, 1, 2, 0, code_buffers.data(), nullptr, &categories};
  ArrowArray* column = &users;
};

TEST(Frames, BatchesMayBeEmptySlicedAndCategorical) {
  SlicedBatches source{.batches = 3000};
  Rows expected;
  for (int i = 0; i < 1000; ++i)
    expected.insert(expected.end(), {"al", "al", "a name past twelve bytes"});
  EXPECT_TRUE(Reading({}, {{"users", SlicedBatches::frame(source)}}).users() == expected);
  EXPECT_EQ(source.unreleased, 0);
}

TEST(Frames, AStreamThatFailsIsNoWholeTable) {
  for (const int batches : {2, 3000}) {
    SlicedBatches source{.batches = batches, .status = EIO};
    EXPECT_THAT([&] { Reading({}, {{"users", SlicedBatches::frame(source)}}).users(); },
                Fails(ErrorKind::BadInput, "people: the frame cannot be read: \"the disk is gone"));
    EXPECT_EQ(source.unreleased, 0);
  }
}

TEST(Frames, NullRowsAreRefusedWhateverTheirColumnsHold) {
  SlicedBatches source{.batches = 3, .null_rows = 1};
  EXPECT_THAT([&] { Reading({}, {{"users", SlicedBatches::frame(source)}}).users(); },
              Fails(ErrorKind::BadInput, "people: whole rows of it are null"));
  EXPECT_EQ(source.unreleased, 0);
}

TEST(Frames, OneIsReadOnlyOnce) {
  const Frame frame = frame_of({texts("user", {"a"})});
  EXPECT_THAT([&] { Reading({}, {{"users", frame}, {"users", frame}}).users(); },
              Fails(ErrorKind::InvalidArgument, "read already"));
}

}  // namespace
}  // namespace kith::testing
