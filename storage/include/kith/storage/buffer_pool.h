#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "kith/storage/page_file.h"

namespace kith::experimental {
class EvictionPolicy;
}

namespace kith::storage {

enum class Eviction { Lru, Clock };

/// Makes a policy for an empty pool of so many frames. See kith/storage/eviction.h.
using PolicyFactory = std::function<std::unique_ptr<experimental::EvictionPolicy>(size_t frames)>;

struct PageRef {
  PageId id{};
  PageKind kind{};
};

struct PageCount {
  uint64_t accesses = 0;  ///< Pins, hit or miss.
  uint64_t reads = 0;     ///< Pages read from the file.
};
/// Indexed by PageKind.
using PageCounts = std::array<PageCount, kPageKinds>;

/// The fewest pages that a pool may hold.
inline constexpr size_t kMinPoolPages = 8;

struct PoolOptions {
  size_t bytes = size_t{64} << 20;
  Eviction eviction = Eviction::Clock;
  /// Is called for every pin, one call at a time, in the order that the pool served them. It runs
  /// under the lock of the pool, so it must be quick and may not use the pool. The first pin
  /// of a page that fetch() brought in is reported as its read.
  std::function<void(PageId, PageKind, bool was_read)> on_access;
  /// If set, it takes the place of `eviction`. It is called again whenever clear() empties the
  /// pool.
  PolicyFactory policy;
  /// Where the file is read directly, queries fetch together the pages that they are about to need.
  bool batch_reads = true;
};

class BufferPool;

/// Keeps one page in memory while it lives.
class KITH_API Pin {
 public:
  Pin() = default;
  Pin(Pin&& other) noexcept;
  Pin& operator=(Pin&& other) noexcept;
  ~Pin();

  /// The bytes that were appended as this page.
  std::span<const std::byte> payload() const { return payload_; }

 private:
  friend class BufferPool;
  BufferPool* pool_ = nullptr;
  uint32_t frame_ = 0;
  std::span<const std::byte> payload_;
};

/// A thread-safe cache of a fixed number of pages. When every frame is pinned, pin() waits, so
/// threads that each hold one pin at a time never deadlock. One that holds a pin already waits two
/// seconds at most, and then gets ErrorKind::LimitExceeded.
class KITH_API BufferPool {
 public:
  /// It also gets frames for `spare_pages` of attached files, as far as `options.bytes` allows.
  BufferPool(const PageFile& file, PoolOptions options, uint32_t spare_pages = 0);
  ~BufferPool();

  /// Serves another file of the same page size, until it is detached. Its page n gets the id
  /// that is returned plus n. No id is ever given twice.
  PageId attach(const PageFile& other);
  void detach(const PageFile& other);

  /// Verifies the checksum of a page that it reads, and that the page is of this kind.
  Pin pin(PageId page, PageKind kind, PageCounts& counts);
  /// Prefetches in one batch those of these pages that are missing, as far as there is room, and
  /// counts each as a read. It moves them to the front of `pages` and returns their number. It
  /// skips the pages of attached files, and leaves a damaged page for pin() to report.
  size_t fetch(std::span<PageRef> pages, PageCounts& counts);
  /// How many pages are worth fetching at once. 0 unless reads are direct and go in batches.
  size_t batch_size() const;
  /// Whether the page is in memory, or on its way. That can change at any time.
  bool holds(PageId page) const;
  /// Forgets every page that is not pinned.
  void clear();

  /// The pages that it can hold: what `bytes` allows, but no more than the file has.
  size_t capacity() const;
  /// The pages that are pinned now.
  size_t pinned() const;
  /// How many pages have been evicted.
  uint64_t evictions() const;

 private:
  friend class Pin;
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace kith::storage
