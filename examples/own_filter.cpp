// A method of your own, in pages of its own, measured as Kith's methods are.
//
//   own_filter DB QUERIES MAX_STEPS [PARAMETER...]
//
// prints what `kith sweep` prints, so `tools/experiments/run.py --filter own_filter` plots it
// beside them. The idea tried here: list the users by their highest truss number, and read the list
// only as far as the query's k.
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <iostream>
#include <span>

#include "kith/laboratory.h"
#include "kith/storage/file_system.h"

namespace {

namespace storage = kith::storage;

constexpr storage::PageKind kListPage = storage::PageKind::FirstFree;

struct ListEntry {
  uint32_t position = 0;
  int truss = 0;
};

/// Returns the pages of the list, in order.
std::vector<storage::PageId> write_list(const kith::Database& database,
                                        const std::filesystem::path& path) {
  std::vector<ListEntry> entries;
  for (const std::string& user : database.users()) {
    ListEntry entry{.position = static_cast<uint32_t>(entries.size())};
    for (const kith::Friend& other : database.friends(user)) {
      entry.truss = std::max(entry.truss, other.truss);
    }
    entries.push_back(entry);
  }
  std::ranges::stable_sort(entries, std::greater(), &ListEntry::truss);

  storage::PageWriter file(path, {.page_size = database.info().page_size},
                           storage::FileSystem::real());
  const size_t per_page = file.payload_size() / sizeof(ListEntry);
  std::vector<storage::PageId> pages;
  for (std::span<const ListEntry> left = entries; !left.empty();) {
    const auto page = left.first(std::min(per_page, left.size()));
    pages.push_back(file.append(kListPage, std::as_bytes(page)));
    left = left.subspan(page.size());
  }
  file.finish();
  return pages;
}

class TrussList : public kith::experimental::Filter {
 public:
  TrussList(const kith::Database& database, const std::filesystem::path& path)
      : pages_(write_list(database, path)),
        file_(path, storage::FileSystem::real()),
        pool_(file_, {}) {}

  std::string name() const override { return "truss-list"; }

  std::vector<uint32_t> candidates(const kith::Query& query, uint32_t /*user*/,
                                   storage::PageCounts& counts) const override {
    std::vector<uint32_t> found;
    for (const storage::PageId page : pages_) {
      const storage::Pin pin = pool_.pin(page, kListPage, counts);
      for (auto bytes = pin.payload(); !bytes.empty(); bytes = bytes.subspan(sizeof(ListEntry))) {
        ListEntry entry;
        std::memcpy(&entry, bytes.data(), sizeof entry);
        if (entry.truss < query.k) return found;
        found.push_back(entry.position);
      }
    }
    return found;
  }

  void clear_caches() const override { pool_.clear(); }

 private:
  std::vector<storage::PageId> pages_;
  storage::PageFile file_;
  mutable storage::BufferPool pool_;
};

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv, argv + argc);
  if (words.size() < 4) {
    std::cerr << "usage: own_filter DB QUERIES MAX_STEPS [PARAMETER...]\n";
    return 2;
  }
  const kith::Database database(words[1]);
  const std::filesystem::path list = "truss-list-" + std::to_string(getpid());
  const TrussList filter(database, list);
  std::filesystem::remove(list);  // an open file stays readable

  kith::experimental::SweepOptions sweep{.parameters = {words.begin() + 4, words.end()},
                                         .methods = std::vector<std::string>(),
                                         .filters = {&filter}};
  sweep.workload.queries = std::stoul(words[2]);
  sweep.workload.limits.max_steps = std::stoul(words[3]);
  run_sweeps(database, sweep, [](std::string_view line) { std::cout << line; });
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
