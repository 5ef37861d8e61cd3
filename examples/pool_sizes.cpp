// Measures a workload's I/O cost against the size of the buffer pool, and prints it as CSV.
//
//   pool_sizes town.db < town/queries.jsonl
#include <kith/database.h>
#include <kith/formats.h>

#include <iostream>

namespace {

std::vector<kith::Query> read_queries(std::istream& lines) {
  std::vector<kith::Query> queries;
  for (std::string line; std::getline(lines, line);) {
    const kith::Request request = kith::parse_request(line);
    if (request.error) throw kith::Error(*request.error);
    queries.push_back(request.query);
  }
  return queries;
}

void measure(const char* directory, const std::vector<kith::Query>& queries) {
  const kith::Info info = kith::Database(directory).info();
  const uint64_t file_pages = info.page_file_bytes / info.page_size;
  std::cout << "pool_pages,page_accesses,page_reads\n";
  for (size_t pages = kith::storage::kMinPoolPages;; pages *= 2) {
    // Each size starts with an empty pool, which the queries then share.
    const kith::Database database(directory, {.pool = {.bytes = pages * info.page_size}});
    uint64_t accesses = 0;
    uint64_t reads = 0;
    for (const kith::Query& query : queries) {
      const kith::Stats stats = database.query(query).stats;
      accesses += stats.page_accesses;
      reads += stats.page_reads;
    }
    std::cout << pages << ',' << accesses << ',' << reads << '\n';
    if (pages >= file_pages) return;
  }
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: pool_sizes DB < QUERIES\n";
    return 2;
  }
  try {
    measure(argv[1], read_queries(std::cin));
  } catch (const kith::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
