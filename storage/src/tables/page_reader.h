#pragma once

#include <map>
#include <set>

#include "kith/storage/buffer_pool.h"
#include "storage/src/base/bytes.h"

namespace kith::storage {

/// Reads pages for one thread. It holds a single pin, which is why no pool is too small, and
/// keeps it while the same page is asked for, so reading in page order costs few accesses.
class PageReader {
 public:
  explicit PageReader(BufferPool& pool) : pool_(pool), batch_size_(pool.batch_size()) {}

  /// The page's payload, valid until the next read() or release().
  Bytes read(PageId page, PageKind kind) {
    if (page != page_ || kind != kind_) {
      release();
      pin_ = expected_.empty() && unused_.empty() ? pool_.pin(page, kind, counts_)
                                                  : pin_among_batches({page, kind});
      page_ = page;
      kind_ = kind;
    }
    return pin_.payload();
  }
  /// Call before waiting for anything, or before another reader on this thread reads.
  void release() {
    pin_ = {};
    page_ = kNoPage;
  }

  /// Whether expect() does anything. Ask before working out what to expect.
  bool reads_in_batches() const { return batch_size_ > 1; }
  /// Says that this page will soon be read, so that the next miss fetches it too.
  void expect(PageId page, PageKind kind) {
    if (reads_in_batches() && !pool_.holds(page)) expected_.emplace(page, kind);
  }
  /// Counts the pages that were prefetched and have not been used.
  uint64_t unused_reads() const { return fetched_ - used_; }

  /// Counts pages that were pinned in another pool.
  void charge(PageKind kind, const PageCount& count) {
    counts_[static_cast<size_t>(kind)].accesses += count.accesses;
    counts_[static_cast<size_t>(kind)].reads += count.reads;
  }
  const PageCounts& counts() const { return counts_; }

 private:
  static constexpr PageId kNoPage{UINT32_MAX};

  Pin pin_among_batches(PageRef page);
  void fetch_with_expected(PageRef page);

  BufferPool& pool_;
  size_t batch_size_;
  Pin pin_;
  PageId page_ = kNoPage;
  PageKind kind_ = PageKind::Header;
  PageCounts counts_{};
  std::map<PageId, PageKind> expected_;
  std::set<PageId> unused_;  // fetched, and not asked for since
  uint64_t fetched_ = 0;
  uint64_t used_ = 0;
};

}  // namespace kith::storage
