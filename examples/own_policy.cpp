// An eviction policy of your own, measured as the pool's policies are.
//
//   own_policy TRACE PAGES...
//
// prints what `kith replay` prints, so `tools/experiments/run.py --policy own_policy` plots it
// beside them. The idea tried here: evict the page that has been used least often, and of those the
// one used longest ago. To run queries under it, set OpenOptions::pool.policy to `make_policy`.
#include <fstream>
#include <iostream>
#include <set>
#include <string>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "kith/storage/eviction.h"

namespace {

namespace storage = kith::storage;

class LeastFrequentlyUsed : public kith::experimental::EvictionPolicy {
 public:
  void admit(uint32_t frame, storage::PageId page, storage::PageKind /*kind*/) override {
    page_in_[frame] = page;
    touch(frame);
  }

  void touch(uint32_t frame) override {
    order_.erase(rank_of_[frame]);
    rank_of_[frame] = {++uses_[page_in_[frame]], ++clock_, frame};
    order_.insert(rank_of_[frame]);
  }

  uint32_t victim(const std::function<bool(uint32_t)>& is_pinned) override {
    auto least = order_.begin();
    while (is_pinned(std::get<2>(*least))) ++least;
    return std::get<2>(*least);
  }

 private:
  using Rank = std::tuple<uint64_t, uint64_t, uint32_t>;  // uses, the last use, and the frame

  std::unordered_map<storage::PageId, uint64_t> uses_;  // kept after a page is evicted
  std::unordered_map<uint32_t, storage::PageId> page_in_;
  std::unordered_map<uint32_t, Rank> rank_of_;
  std::set<Rank> order_;
  uint64_t clock_ = 0;
};

std::unique_ptr<kith::experimental::EvictionPolicy> make_policy(size_t /*frames*/) {
  return std::make_unique<LeastFrequentlyUsed>();
}

/// In runs that each begin with an empty pool.
std::vector<std::vector<storage::PageRef>> read_trace(std::istream& trace) {
  std::vector<std::vector<storage::PageRef>> runs(1);
  for (std::string line; std::getline(trace, line);) {
    if (line.starts_with(",,clear")) {
      runs.emplace_back();
    } else if (!line.starts_with("page,")) {
      runs.back().push_back(
          {static_cast<storage::PageId>(std::stoul(line)),
           static_cast<storage::PageKind>(std::stoul(line.substr(line.find(',') + 1)))});
    }
  }
  return runs;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv, argv + argc);
  std::ifstream trace(words.size() > 2 ? words[1] : "");
  if (!trace) {
    std::cerr << "usage: own_policy TRACE PAGES...\n";
    return 2;
  }
  const auto runs = read_trace(trace);
  std::cout << "pool_pages,policy,accesses,reads,miss_ratio\n";
  for (const std::string& pages : std::span(words).subspan(2)) {
    uint64_t accesses = 0;
    uint64_t reads = 0;
    for (const auto& run : runs) {
      accesses += run.size();
      reads += kith::experimental::replay(run, std::stoul(pages), make_policy);
    }
    std::cout << pages << ",lfu," << accesses << ',' << reads << ','
              << static_cast<double>(reads) / static_cast<double>(accesses) << '\n';
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
