// kith::storage on its own: writes a file of pages, and counts what a small pool reads of it.
//
//   page_store numbers.pages
#include <kith/storage/buffer_pool.h>

#include <cstring>
#include <iostream>
#include <vector>

namespace storage = kith::storage;

namespace {

constexpr storage::PageKind kNumber = storage::PageKind::FirstFree;

std::vector<storage::PageId> write_numbers(const char* path) {
  storage::PageWriter writer(path, {.page_size = 4096}, storage::FileSystem::real());
  std::vector<storage::PageId> pages;
  for (int number = 1; number <= 100; ++number) {
    pages.push_back(writer.append(kNumber, std::as_bytes(std::span(&number, 1))));
  }
  writer.finish();
  return pages;
}

void add_up(const char* path, const std::vector<storage::PageId>& pages) {
  const storage::PageFile file(path, storage::FileSystem::real());
  storage::BufferPool pool(file, {.bytes = size_t{16} * 4096, .eviction = storage::Eviction::Lru});
  storage::PageCounts counts{};
  int sum = 0;
  for (const storage::PageId page : pages) {
    // The first page is wanted so often that it is read only once.
    const storage::Pin first = pool.pin(pages.front(), kNumber, counts);
    const storage::Pin pin = pool.pin(page, kNumber, counts);
    int number = 0;
    std::memcpy(&number, pin.payload().data(), sizeof number);
    sum += number;
  }
  const storage::PageCount& count = counts[static_cast<size_t>(kNumber)];
  std::cout << "sum " << sum << ", " << count.accesses << " pins, " << count.reads << " reads\n";
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::cerr << "usage: page_store FILE\n";
    return 2;
  }
  try {
    add_up(argv[1], write_numbers(argv[1]));
  } catch (const kith::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
