#include "kith/storage/replay.h"

#include <fmt/format.h>

#include <unordered_set>

#include "kith/messages.h"
#include "tools/cli/arguments.h"
#include "tools/cli/process.h"
#include "tools/cli/trace.h"

namespace kith::cli {
namespace {

using TraceRuns = std::vector<std::vector<storage::PageId>>;

/// Powers of two, up to the first that holds every page of the longest run.
std::vector<uint64_t> telling_pool_sizes(const TraceRuns& runs) {
  std::vector<uint64_t> sizes{1};
  for (const auto& run : runs) {
    const size_t distinct = std::unordered_set(run.begin(), run.end()).size();
    while (sizes.back() < distinct) sizes.push_back(2 * sizes.back());
  }
  return sizes;
}

}  // namespace

int replay_command(Arguments& arguments) {
  std::string path;
  std::vector<uint64_t> sizes;
  arguments.positional("TRACE", path,
                       "A file that kith query --trace wrote, or - for standard input");
  arguments.custom(
      "pages", "N,...",
      [&](const JsonValue& list) {
        for (const JsonValue& size : formats::items_of(list)) {
          sizes.push_back(formats::read_count(size, 1, UINT32_MAX));
        }
      },
      "The pool sizes to try, in pages (default: 1, 2, 4, ... until every page fits)");
  arguments.note(
      "Prints CSV: for each pool size, the reads and the miss ratio under LRU, CLOCK and Belady's "
      "optimum. For a trace made on one thread, LRU and CLOCK are exactly the real pool's.");
  arguments.example("kith query town.db --batch town/queries.jsonl --threads 1 --trace trace.csv");
  arguments.example("kith replay trace.csv");
  arguments.parse();

  const TraceRuns runs = read_trace(path);
  uint64_t accesses = 0;
  for (const auto& run : runs) accesses += run.size();
  if (accesses == 0) throw Error(ErrorKind::BadInput, quote(path) + " records no page access");

  print("pool_pages,policy,accesses,reads,miss_ratio\n");
  for (const uint64_t size : sizes.empty() ? telling_pool_sizes(runs) : sizes) {
    const auto print_row = [&](std::string_view policy, const auto& reads_of) {
      uint64_t reads = 0;
      for (const auto& run : runs) reads += reads_of(run);
      print(fmt::format("{},{},{},{},{:.6f}\n", size, policy, accesses, reads,
                        static_cast<double>(reads) / static_cast<double>(accesses)));
    };
    print_row("lru", [&](const auto& run) { return replay(run, size, storage::Eviction::Lru); });
    print_row("clock",
              [&](const auto& run) { return replay(run, size, storage::Eviction::Clock); });
    print_row("belady", [&](const auto& run) { return replay_optimal(run, size); });
  }
  return 0;
}

}  // namespace kith::cli
