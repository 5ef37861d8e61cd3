// Loads five people on one street from memory, and finds the group around one of them.
//
//   from_cpp street.db
#include <kith/database.h>
#include <kith/loader.h>

#include <array>
#include <iostream>

namespace {

struct Person {
  const char* id;
  double x;
};

// All are friends, but ed lives at the far end.
constexpr std::array<Person, 5> kPeople{
    {{"ann", 100}, {"bo", 250}, {"cy", 400}, {"di", 700}, {"ed", 4800}}};

void load_street(const char* directory) {
  kith::Loader loader(directory, {.symmetric = true, .overwrite = true});
  loader.add_road_node("west", {0, 0});
  loader.add_road_node("east", {5000, 0});
  loader.add_road("west", "east");
  loader.set_topics({"food"});
  for (size_t i = 0; i < kPeople.size(); ++i) {
    loader.add_checkin(kPeople[i].id, {.point = {kPeople[i].x, 0}});
    loader.add_keyword(kPeople[i].id, "ramen");
    for (size_t j = 0; j < i; ++j) loader.add_arc(kPeople[i].id, kPeople[j].id, std::array{0.8});
  }
  loader.finish();
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: from_cpp DB\n";
    return 2;
  }
  try {
    load_street(argv[1]);
    const kith::Database database(argv[1]);
    const kith::Answer answer = database.query(
        {.user = "ann", .keywords = {"ramen"}, .k = 4, .max_distance = 1000, .min_influence = 0.5});
    for (const std::string& member : answer.members) std::cout << member << '\n';
  } catch (const kith::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
