// The lines of a log of queries.
#include <fmt/format.h>

#include "tools/formats/command_formats.h"
#include "tools/formats/src/text/json_writer.h"

namespace kith {
namespace {

std::string log_id(size_t members) {
  formats::JsonWriter json;
  return json.object([&] { json.field("members", uint64_t{members}); }).take();
}

}  // namespace

std::string format_log_entry(const Query& query, const Answer& answer) {
  std::string line = to_json(query);
  line.pop_back();
  return fmt::format("{}, \"id\": {}}}\n", line, log_id(answer.members.size()));
}

std::optional<Query> parse_log_entry(std::string_view line) {
  Request request = parse_request(line);
  if (request.error) throw Error(ErrorKind::InvalidArgument, request.error->what());
  if (request.id == log_id(0)) return std::nullopt;
  return std::move(request.query);
}

}  // namespace kith
