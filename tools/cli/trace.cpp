#include "tools/cli/trace.h"

#include <fmt/format.h>

#include <charconv>

#include "kith/laboratory.h"
#include "kith/messages.h"

namespace kith::cli {
namespace {

/// The cells of the query and the phase that this thread is in.
thread_local std::string traced_activity = ",";

}  // namespace

TraceWriter::TraceWriter(const std::string& path, storage::PoolOptions& pool) : file_(path) {
  file_.write("page,kind,event,query,phase,kind_name\n");
  pool.on_access = [this](storage::PageId page, storage::PageKind kind, bool was_read) {
    file_.write(fmt::format("{},{},{},{},{}\n", static_cast<uint32_t>(page),
                            static_cast<unsigned>(kind), was_read ? "read" : "hit", traced_activity,
                            experimental::page_kind_name(kind)));
  };
}

void TraceWriter::enter(std::string_view query, std::string_view phase) {
  traced_activity = fmt::format("{},{}", query, phase);
}

std::vector<std::vector<storage::PageId>> read_trace(const std::string& path) {
  constexpr size_t kLongestLine = 100;
  std::vector<std::vector<storage::PageId>> runs(1);
  LineReader reader(path, kLongestLine);
  for (auto lines = reader.next_lines(); !lines.empty(); lines = reader.next_lines()) {
    for (const std::string& line : lines) {
      uint32_t page = 0;
      const auto [end, failure] = std::from_chars(line.data(), line.data() + line.size(), page);
      if (failure == std::errc{} && *end == ',') {
        runs.back().push_back(storage::PageId{page});
      } else if (line.starts_with(",,clear")) {
        runs.emplace_back();
      } else if (!line.starts_with("page,kind,event")) {
        throw Error(ErrorKind::BadInput,
                    fmt::format("{} has the line {}: give a file that kith query --trace wrote",
                                quote(path), quote(line)));
      }
    }
  }
  return runs;
}

}  // namespace kith::cli
