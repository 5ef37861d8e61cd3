#pragma once

#include "kith/storage/buffer_pool.h"
#include "storage/src/base/bytes.h"

namespace kith::storage {

/// One thread's way to the pages. It holds a single pin, which is why no pool is too small, and
/// keeps it while the same page is asked for, so reading in page order costs few accesses.
class PageReader {
 public:
  explicit PageReader(BufferPool& pool) : pool_(pool) {}

  /// The page's payload, valid until the next read() or release().
  Bytes read(PageId page, PageKind kind) {
    if (page != page_ || kind != kind_) {
      release();
      pin_ = pool_.pin(page, kind, counts_);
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

  /// Counts pages that were pinned in another pool.
  void charge(PageKind kind, const PageCount& count) {
    counts_[static_cast<size_t>(kind)].accesses += count.accesses;
    counts_[static_cast<size_t>(kind)].reads += count.reads;
  }
  const PageCounts& counts() const { return counts_; }

 private:
  static constexpr PageId kNoPage{UINT32_MAX};

  BufferPool& pool_;
  Pin pin_;
  PageId page_ = kNoPage;
  PageKind kind_ = PageKind::Header;
  PageCounts counts_{};
};

}  // namespace kith::storage
