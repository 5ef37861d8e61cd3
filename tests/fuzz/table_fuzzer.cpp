// The input is a letter that names a table, and then its file: (f)riends, (c)heck-ins, (k)eywords,
// (u)sers, (r)oads, or road (n)odes. A capital letter lets any number of rows be bad.
#include <cctype>
#include <cmath>

#include "tests/fuzz/fuzzer.h"
#include "tests/input/row_callbacks.h"
#include "tools/import/src/input_files.h"

namespace kith::testing {
namespace {

constexpr std::string_view kSoundNodes = "id,x,y\n1,0,0\n2,100,0\n3,100,100\n";
constexpr std::string_view kSoundRoads = "from,to\n1,2\n2,3\n";

void insist_on_name(std::string_view name) {
  insist(!name.empty() && name.size() <= kMaxNameBytes && name.front() != ' ' && name.back() != ' ',
         "a name is trimmed, not empty and within its limit");
}

void insist_on_point(Point point, bool on_globe) {
  insist(std::abs(point.x) <= (on_globe ? 360 : kMaxMagnitude) &&
             std::abs(point.y) <= (on_globe ? 90 : kMaxMagnitude),
         "a point is in range");
}

void read_friends(input::InputFiles& files) {
  RowCallbacks sink;
  sink.arc = [&](const ArcRow& row) {
    insist_on_name(row.from);
    insist_on_name(row.to);
    insist(row.influence.size() == sink.topics.size(), "an arc has each topic");
    for (const double p : row.influence) insist(p >= 0 && p <= 1, "influence is a probability");
  };
  files.read_rows(sink);
}

void read_checkins(input::InputFiles& files) {
  const bool on_globe = files.on_globe();
  RowCallbacks sink;
  sink.checkin = [&](const CheckinRow& row) {
    insist_on_name(row.user);
    insist_on_point(row.point, on_globe);
    insist(row.count > 0, "a check-in counts");
  };
  files.read_rows(sink);
}

void read_users(input::InputFiles& files) {
  RowCallbacks sink;
  sink.attributes = [&](auto user, auto values) {
    insist_on_name(user);
    insist(values.size() == sink.columns.size(), "a user has each column");
  };
  files.read_rows(sink);
}

void read_roads(input::InputFiles& files) {
  const RoadNetwork network = files.read_roads();
  for (const Point& node : network.nodes) insist_on_point(node, network.on_globe);
  for (const Road& road : network.roads) {
    insist(number(road.a) < network.nodes.size() && number(road.b) < network.nodes.size() &&
               road.length >= 0 && std::isfinite(road.length),
           "a road has two ends and a length");
  }
}

void read_table(unsigned char letter, std::string_view contents) {
  Inputs inputs;
  if (std::isupper(letter) != 0) inputs.max_bad_rows = UINT64_MAX;
  const auto open = [&](const std::filesystem::path& path) {
    return input::memory_source(path == "nodes"   ? kSoundNodes
                                : path == "roads" ? kSoundRoads
                                                  : contents);
  };
  const auto read = [&](TableInput& table, void (*read_rows)(input::InputFiles&)) {
    table.paths = {"fuzzed"};
    const Workers workers(1);
    input::InputFiles files(inputs, workers, [](const input::BadRow&) {}, open);
    read_rows(files);
  };
  switch (std::tolower(letter)) {
    case 'f':
      return read(inputs.friends, read_friends);
    case 'c':
      return read(inputs.checkins, read_checkins);
    case 'k':
      return read(inputs.keywords, [](input::InputFiles& files) {
        RowCallbacks sink;
        sink.keyword = [](auto user, auto) { insist_on_name(user); };
        files.read_rows(sink);
      });
    case 'u':
      return read(inputs.users, read_users);
    case 'r':
      inputs.road_nodes.paths = {"nodes"};
      return read(inputs.roads, read_roads);
    case 'n':
      inputs.roads.paths = {"roads"};
      return read(inputs.road_nodes, read_roads);
    default:
      return read(inputs.roads, read_roads);  // roads that have their own coordinates
  }
}

}  // namespace
}  // namespace kith::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace kith::testing;
  try {
    if (size > 0) read_table(data[0], fuzzed_text(data + 1, size - 1));
  } catch (const kith::Error& error) {
    insist(std::string_view(error.what()).find('\x1b') == std::string_view::npos,
           "no escape reaches a message");
  }
  return 0;
}
