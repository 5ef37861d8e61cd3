// A service loop: a JSON query on each line in, its answer out. Run `kith load --overwrite` on the
// database meanwhile, and the next query is answered from the new load.
//
//   service town.db
#include <kith/database.h>
#include <kith/formats.h>

#include <iostream>

namespace {

/// If the new load does not open, the old one goes on answering.
void pick_up_new_load(kith::Database& database, const char* directory) {
  try {
    if (!database.is_current()) database = kith::Database(directory);
  } catch (const kith::Error& error) {
    std::cerr << error.what() << '\n';
  }
}

std::string reply(const kith::Database& database, const kith::Request& request) {
  if (request.error) return kith::format_error(*request.error, kith::Format::Json, request.id);
  try {
    const kith::Answer answer = database.query(request.query);
    return kith::format_answer(database, request.query, answer, {.id = request.id});
  } catch (const kith::Error& error) {
    return kith::format_error(error, kith::Format::Json, request.id);
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: service DB\n";
    return 2;
  }
  try {
    kith::Database database(argv[1]);
    for (std::string line; std::getline(std::cin, line);) {
      pick_up_new_load(database, argv[1]);
      std::cout << reply(database, kith::parse_request(line, {.timeout = 1})) << std::flush;
    }
  } catch (const kith::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
