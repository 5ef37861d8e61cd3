#include <fmt/format.h>

#include "tools/cli/arguments.h"
#include "tools/cli/generate_arguments.h"
#include "tools/generate/synthetic.h"

namespace kith::cli {
namespace {

int generate_synthetic(Arguments& arguments, bool gaussian) {
  generate::Destination destination;
  generate::SyntheticOptions options{.gaussian = gaussian};
  Length side = options.side;
  declare_destination(arguments, destination);
  arguments.add("users", "N", options.users,
                "From 10 to 10000000, with as many road nodes (default 30000)");
  arguments.add("seed", "N", options.seed, "The same seed gives the same files (default 1)");
  arguments.add("side", "DISTANCE", side,
                "The side of the square plane, whose unit is the metre (default 10mi)");
  arguments.add("checkins", "N", options.most_checkins,
                "A user has 1 to N check-ins, each on a random road (default 3)");
  arguments.note(
      "A user has 1 to 10 random friends and 1 to 3 of the keywords 1 to 10. The topics are topic1 "
      "to topic3. Random friends form almost no triangles, so few queries have answers unless k is "
      "2. kith workload draws queries.");
  arguments.example(fmt::format("kith generate {0} {0} --users 30000", gaussian ? "gau" : "uni"));
  arguments.example(
      fmt::format("kith load {0}.db --folder {0} --plane-unit m", gaussian ? "gau" : "uni"));
  arguments.parse();

  options.side = side.value;
  print_written(generate::write_synthetic(options, watched(destination)));
  return 0;
}

}  // namespace

int generate_uni_command(Arguments& arguments) { return generate_synthetic(arguments, false); }
int generate_gau_command(Arguments& arguments) { return generate_synthetic(arguments, true); }

}  // namespace kith::cli
