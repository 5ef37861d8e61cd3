#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kith/query.h"
#include "kith/storage/buffer_pool.h"
#include "tools/cli/files.h"

namespace kith::cli {

/// Records a pool's accesses as CSV: page,kind,event,query,phase,kind_name. The event is hit or
/// read, or else clear, where a cold query emptied the pool.
class TraceWriter {
 public:
  /// Makes `pool` report to this object, which must outlive it.
  TraceWriter(const std::string& path, storage::PoolOptions& pool);

  /// Makes queries that run with `options` report their phases to this object.
  void listen_to(QueryOptions& options);
  /// The queries that run next, and the number of each in the output.
  void name_queries(std::span<const Query> queries, std::vector<uint64_t> numbers) {
    queries_ = queries;
    numbers_ = std::move(numbers);
  }
  void note_clear() { file_.write(",,clear,,,\n"); }
  void close() { file_.close(); }

 private:
  OutputFile file_;
  std::span<const Query> queries_;
  std::vector<uint64_t> numbers_;
};

/// The pages of a trace, in runs that each begin with an empty pool.
std::vector<std::vector<storage::PageId>> read_trace(const std::string& path);

}  // namespace kith::cli
