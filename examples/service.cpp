// A service: a request on each line in, its reply out. Each query is answered from the newest
// commit or load, whichever process made it.
//
//   service town.db
//   commit {"op": "set_arc", "from": "ann", "to": "bo"}
//   {"user": "ann", "k": 2}
#include "service.h"

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: service DB\n";
    return 2;
  }
  try {
    Service(argv[1]).serve(std::cin, std::cout, 4);
  } catch (const kith::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
