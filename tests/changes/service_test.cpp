// The example service, on real files. tools/sanitize.sh runs this under TSan.
#include "examples/service.h"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <set>
#include <sstream>

#include "tests/support/random_network.h"
#include "tests/support/scratch.h"

namespace kith::testing {
namespace {

using ::testing::HasSubstr;

TEST(ExampleService, AnswersBesideItsCommitsAndCompactions) {
  constexpr size_t kCommits = 250;
  const Scratch scratch;
  random_network(1, 40).load(scratch / "db");
  std::stringstream in;
  for (size_t i = 0; i < kCommits; ++i) {
    in << fmt::format(R"(commit [{{"op": "set_arc", "from": "hub", "to": "n{0}"}},)"
                      R"({{"op": "add_checkin", "user": "n{0}", "x": {0}, "y": 0}}])",
                      i)
       << fmt::format("\n{{\"user\": \"u{}\", \"max_distance\": 300, \"id\": {}}}\n", i % 40, i);
  }
  std::stringstream out;
  Service service(scratch / "db", {.log_bytes = 1024});
  service.serve(in, out, 4);

  std::set<std::string> commits;
  std::string line;
  for (size_t i = 0; i < kCommits; ++i) {
    std::getline(out, line);
    ASSERT_THAT(line, HasSubstr("\"sequence\""));
    commits.insert(line);
    std::getline(out, line);
    ASSERT_THAT(line,
                ::testing::AllOf(HasSubstr("\"members\""),
                                 ::testing::ContainsRegex(fmt::format("\"id\": ?{}[,}}]", i))));
  }
  EXPECT_EQ(commits.size(), kCommits);
  EXPECT_THAT(service.reply(R"({"user": "hub", "k": 2})"),
              ::testing::ContainsRegex(fmt::format("\"upper_bound\": ?{},", kCommits + 1)));
  EXPECT_THAT(service.reply(R"(commit {"op": "rename"})"), HasSubstr("bad_input"));
}

}  // namespace
}  // namespace kith::testing
