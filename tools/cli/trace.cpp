#include "tools/cli/trace.h"

#include <fmt/core.h>

namespace kith::cli {

TraceWriter::TraceWriter(const std::string& path, storage::PoolOptions& pool) : file_(path) {
  file_.write("page,kind,event\n");
  pool.on_access = [this](storage::PageId page, storage::PageKind kind, bool was_read) {
    file_.write(fmt::format("{},{},{}\n", static_cast<uint32_t>(page), static_cast<unsigned>(kind),
                            was_read ? "read" : "hit"));
  };
}

}  // namespace kith::cli
