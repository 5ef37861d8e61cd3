#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "kith/storage/buffer_pool.h"
#include "tools/cli/files.h"

namespace kith::cli {

/// Records a pool's accesses as CSV: page,kind,event,query,phase,kind_name. The event is hit or
/// read, or else clear, where a cold query emptied the pool.
class TraceWriter {
 public:
  /// Makes `pool` report to this object, which must outlive it.
  TraceWriter(const std::string& path, storage::PoolOptions& pool);

  /// Names the query and the phase of this thread's next accesses.
  static void enter(std::string_view query, std::string_view phase);
  void note_clear() { file_.write(",,clear,,,\n"); }
  void close() { file_.close(); }

 private:
  OutputFile file_;
};

/// The pages of a trace, in runs that each begin with an empty pool.
std::vector<std::vector<storage::PageId>> read_trace(const std::string& path);

}  // namespace kith::cli
