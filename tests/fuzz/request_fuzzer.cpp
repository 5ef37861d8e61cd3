// The input is a line of a batch. It is parsed, written back, answered and printed.
#include <algorithm>

#include "kith/formats.h"
#include "tests/fuzz/fuzzer.h"
#include "tests/support/memory_file_system.h"
#include "tests/support/random_network.h"

namespace kith::testing {
namespace {

const Database& small_database() {
  static MemoryFileSystem disk;
  static const Database database = [] {
    random_network(1, 14).load("db", {.threads = 1, .file_system = &disk});
    return Database("db", {.file_system = &disk});
  }();
  return database;
}

std::string reply_to(const Request& request) {
  if (request.error) return format_error(*request.error, Format::Json, request.id);
  const std::string json = to_json(request.query);
  const Request again = parse_request(json);
  insist(!again.error && to_json(again.query) == json, "a query reads back as it was written");
  try {
    const Answer answer = small_database().query(request.query, {.details = true});
    insist(answer.members.size() <= answer.upper_bound, "an answer is within its bound");
    const std::string text =
        format_answer(small_database(), request.query, answer, {.format = Format::Text});
    insist(text.find('\x1b') == std::string::npos, "no escape reaches a terminal");
    return format_answer(small_database(), request.query, answer, {.id = request.id});
  } catch (const Error& error) {
    insist(error.kind() != ErrorKind::Corrupt, "no query makes a sound database look damaged");
    return format_error(error, Format::Json, request.id);
  }
}

}  // namespace
}  // namespace kith::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace kith::testing;
  const std::string reply = reply_to(kith::parse_request(fuzzed_text(data, size)));
  insist(reply.ends_with("}\n") &&
             std::ranges::count_if(reply, [](unsigned char c) { return c < ' '; }) == 1,
         "a reply is one line");
  return 0;
}
