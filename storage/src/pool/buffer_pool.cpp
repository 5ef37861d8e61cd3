// Invariants:
//
// - A frame's state word holds its count of pins and, while its bytes are a verified page, a tag
//   that names the page. One compare-and-swap thus checks a frame and pins it, with no lock.
// - A frame loses its tag only while it has no pins, and only under the lock.
// - Each frame in use is on one list, changed under the lock: its page's bucket, or the free list.
// - A frame that is in a bucket but has no tag is being read, outside the lock, by the one thread
//   that pins it. Others who want that page wait.
#include "kith/storage/buffer_pool.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <chrono>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "storage/src/base/anonymous_memory.h"
#include "storage/src/base/failures.h"
#include "storage/src/base/spin_lock.h"
#include "storage/src/pool/replacement.h"

namespace kith::storage {
namespace {

/// A frame's number plus one, so that fresh memory is a table of empty lists.
using FrameLink = uint32_t;

/// Pins taken by this thread, less those that it let go.
thread_local int64_t pins_of_this_thread = 0;

/// A thread that waits for a frame while it holds a pin may be waiting for itself, or for others
/// who wait for it. It gives up after this long.
constexpr std::chrono::seconds kLongestWait{2};

/// A larger batch is no faster, and wastes more reads when a query is stopped.
constexpr size_t kLargestBatch = 128;

/// Valid when all zeros, so that frames need no setting up.
struct alignas(32) Frame {
  static constexpr uint64_t kPins = UINT32_MAX;
  static uint64_t tag(PageId page) { return (uint64_t{static_cast<uint32_t>(page)} + 1) << 32; }

  uint64_t tag_and_pins;
  PageId page;
  FrameLink next;
  uint16_t used;
  PageKind kind;
  /// Whether the page was prefetched and not yet pinned. It is tracked only if hits take the lock.
  bool is_prefetched;

  std::atomic_ref<uint64_t> state() { return std::atomic_ref(tag_and_pins); }

  bool pin_if_holding(PageId wanted) {
    uint64_t seen = state().load(std::memory_order_relaxed);
    while (seen > kPins && (seen & ~kPins) == tag(wanted)) {
      if (state().compare_exchange_weak(seen, seen + 1, std::memory_order_acquire)) return true;
    }
    return false;
  }

  bool has_tag() { return state().load(std::memory_order_relaxed) > kPins; }
  bool is_pinned() { return (state().load(std::memory_order_relaxed) & kPins) != 0; }
  /// Call this under the lock, so that the frame cannot lose its tag.
  void pin() { state().fetch_add(1, std::memory_order_acquire); }
  void unpin() { state().fetch_sub(1, std::memory_order_release); }

  bool untag_if_unpinned() {
    uint64_t idle = tag(page);
    return idle != 0 && state().compare_exchange_strong(idle, 0, std::memory_order_acquire);
  }
};

uint32_t frames_for(const PageFile& file, size_t bytes, size_t most) {
  const size_t pages = bytes / file.page_size();
  if (pages < kMinPoolPages) {
    throw Error(ErrorKind::InvalidArgument,
                fmt::format("a pool of {} bytes is too small: it needs {} pages, which is {}K",
                            bytes, kMinPoolPages, kMinPoolPages * file.page_size() / 1024));
  }
  return static_cast<uint32_t>(std::min<size_t>({pages, most, UINT32_MAX}));
}

size_t round_up_to(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

}  // namespace

struct BufferPool::State {
  State(const PageFile& page_file, PoolOptions options, size_t most_pages)
      : file(page_file),
        page_size(file.page_size()),
        capacity(frames_for(file, options.bytes, most_pages)),
        bucket_mask(std::bit_ceil(std::min<size_t>(4 * size_t{capacity}, most_pages)) - 1),
        hits_need_lock(options.eviction != Eviction::Clock || options.on_access || options.policy),
        // A quarter of the frames, so that a batch seldom evicts the one before it.
        batch_size(options.batch_reads && file.is_direct()
                       ? std::min<size_t>(capacity / 4, kLargestBatch)
                       : 0),
        on_access(std::move(options.on_access)),
        replacement(options.eviction, capacity, std::move(options.policy)) {
    // One block, so that a short run touches a single huge page.
    const size_t frames_size = capacity * sizeof(Frame);
    const size_t tables_size =
        round_up_to(frames_size + (bucket_mask + 1) * sizeof(FrameLink), 4096);
    const size_t size = tables_size + capacity * page_size;
    constexpr size_t kHugePage = size_t{2} << 20;
    memory.resize(size < kHugePage / 4 ? size : round_up_to(size, kHugePage));
    frames = reinterpret_cast<Frame*>(memory.data());
    buckets = reinterpret_cast<FrameLink*>(memory.data() + frames_size);
    contents = memory.data() + tables_size;
  }

  std::atomic_ref<FrameLink> bucket(PageId page) const {
    return std::atomic_ref(buckets[static_cast<uint32_t>(page) & bucket_mask]);
  }
  std::span<std::byte> bytes(uint32_t frame) const {
    return {contents + frame * page_size, page_size};
  }

  /// Pins a page that is first in its bucket, as nearly all resident pages are.
  std::optional<uint32_t> pin_without_lock(PageId page) {
    if (hits_need_lock) return std::nullopt;
    const FrameLink first = bucket(page).load(std::memory_order_relaxed);
    if (first == 0 || !frames[first - 1].pin_if_holding(page)) return std::nullopt;
    replacement.touch(first - 1);
    return first - 1;
  }

  uint32_t pin_with_lock(PageId page, PageKind kind, PageCount& count) {
    std::optional<std::chrono::steady_clock::time_point> full_since;
    for (Backoff backoff;; backoff.wait()) {
      std::unique_lock held(lock);
      if (const auto frame = find(page)) {
        // The pin comes last, since a listener may throw.
        if (!frames[*frame].has_tag()) continue;
        note_hit(*frame, kind);
        frames[*frame].pin();
        return *frame;
      }
      if (const auto frame = take_frame()) {
        read_into(*frame, page, kind, held);
        ++count.reads;
        return *frame;
      }
      if (pins_of_this_thread <= 0) continue;
      const auto now = std::chrono::steady_clock::now();
      if (!full_since) full_since = now;
      if (now - *full_since > kLongestWait) {
        throw Error(ErrorKind::LimitExceeded,
                    fmt::format("all {} pages of the pool stay pinned, so page {} has no room: "
                                "hold fewer pins at once, or make the pool larger",
                                capacity, static_cast<uint32_t>(page)));
      }
    }
  }

  void note_hit(uint32_t index, PageKind kind) {
    const bool is_first_pin = hits_need_lock && std::exchange(frames[index].is_prefetched, false);
    if (!is_first_pin) replacement.touch(index);
    if (on_access) on_access(frames[index].page, kind, is_first_pin);
  }

  /// The file that has a page, and the page's id there. Call it under the lock.
  std::pair<const PageFile*, PageId> locate(PageId page) const {
    for (const auto& [other, first] : attached) {
      const uint32_t own_id = static_cast<uint32_t>(page) - first;
      if (own_id < other->page_count()) return {other, PageId{own_id}};
    }
    return {&file, page};
  }

  /// Puts a frame in the page's bucket, pinned and without a tag. publish() or abandon() follows.
  void claim(uint32_t index, PageId page, bool prefetched) const {
    Frame& frame = frames[index];
    frame.is_prefetched = prefetched;
    frame.state().store(1, std::memory_order_relaxed);
    frame.page = page;
    frame.next = bucket(page).load(std::memory_order_relaxed);
    bucket(page).store(index + 1, std::memory_order_relaxed);
  }

  void publish(uint32_t index, const Page& read, uint64_t pins) const {
    Frame& frame = frames[index];
    frame.used = static_cast<uint16_t>(read.payload.size());
    frame.kind = read.kind;
    frame.state().store(Frame::tag(frame.page) + pins, std::memory_order_release);
  }

  /// Call this under the lock.
  void abandon(uint32_t index) {
    frames[index].state().store(0, std::memory_order_relaxed);
    set_free(index);
  }

  void read_into(uint32_t index, PageId page, PageKind kind, std::unique_lock<SpinLock>& held) {
    claim(index, page, false);
    try {
      replacement.admit(index, {page, kind});
      if (on_access) on_access(page, kind, true);
      const auto [source, own_id] = locate(page);
      held.unlock();
      publish(index, source->read(own_id, bytes(index)), 1);
    } catch (...) {
      if (!held.owns_lock()) held.lock();
      abandon(index);
      throw;
    }
  }

  /// It never waits for a frame, so the many that it holds meanwhile cannot cause a deadlock.
  size_t fetch(std::span<PageRef> pages) {
    std::vector<uint32_t> claimed;
    std::vector<PageRead> reads;
    claimed.reserve(pages.size());
    reads.reserve(pages.size());
    std::unique_lock held(lock);
    try {
      for (PageRef& page : pages) {
        const bool is_valid = static_cast<uint32_t>(page.id) < file.page_count() &&
                              static_cast<size_t>(page.kind) < kPageKinds;
        if (!is_valid || find(page.id)) continue;
        const std::optional<uint32_t> frame = take_frame();
        if (!frame) break;
        claim(*frame, page.id, true);
        claimed.push_back(*frame);
        reads.push_back({page.id, bytes(*frame)});
        replacement.admit(*frame, page);
        std::swap(page, pages[claimed.size() - 1]);
      }
      held.unlock();
      file.read_batch(reads);
    } catch (...) {
      if (!held.owns_lock()) held.lock();
      for (const uint32_t frame : claimed) abandon(frame);
      throw;
    }
    held.lock();
    for (size_t i = 0; i < claimed.size(); ++i) {
      if (const std::optional<Page>& page = reads[i].page) {
        publish(claimed[i], *page, 0);
        pages[i].kind = page->kind;  // the caller may only have guessed it
      } else {
        abandon(claimed[i]);
      }
    }
    return claimed.size();
  }

  std::optional<uint32_t> find(PageId page) const {
    FrameLink link = bucket(page).load(std::memory_order_relaxed);
    while (link != 0 && frames[link - 1].page != page) link = frames[link - 1].next;
    return link != 0 ? std::optional(link - 1) : std::nullopt;
  }

  /// Takes a free frame or evicts one, and leaves it on no list. Fails if all are pinned.
  std::optional<uint32_t> take_frame() {
    if (first_free != 0) return std::exchange(first_free, frames[first_free - 1].next) - 1;
    if (!replacement.full()) return replacement.add_frame();
    const auto victim =
        replacement.evict([&](uint32_t frame) { return frames[frame].untag_if_unpinned(); },
                          [&](uint32_t frame) { return frames[frame].is_pinned(); });
    if (!victim) return std::nullopt;
    leave_bucket(*victim);
    ++evictions;
    return victim;
  }

  void leave_bucket(uint32_t index) const {
    const Frame& frame = frames[index];
    FrameLink link = bucket(frame.page).load(std::memory_order_relaxed);
    if (link == index + 1) {
      bucket(frame.page).store(frame.next, std::memory_order_relaxed);
      return;
    }
    while (frames[link - 1].next != index + 1) link = frames[link - 1].next;
    frames[link - 1].next = frame.next;
  }

  void set_free(uint32_t index) {
    leave_bucket(index);
    frames[index].next = std::exchange(first_free, index + 1);
  }

  const PageFile& file;
  const size_t page_size;
  const uint32_t capacity;
  const size_t bucket_mask;
  const bool hits_need_lock;
  const size_t batch_size;
  const std::function<void(PageId, PageKind, bool)> on_access;
  AnonymousMemory memory;
  Frame* frames = nullptr;
  FrameLink* buckets = nullptr;
  std::byte* contents = nullptr;

  Replacement replacement;
  SpinLock lock;
  FrameLink first_free = 0;
  uint64_t evictions = 0;
  /// The attached files, each with the id of its first page.
  std::vector<std::pair<const PageFile*, uint32_t>> attached;
  uint32_t next_id = file.page_count();
};

Pin::Pin(Pin&& other) noexcept
    : pool_(std::exchange(other.pool_, nullptr)),
      frame_(other.frame_),
      payload_(std::exchange(other.payload_, {})) {}

Pin& Pin::operator=(Pin&& other) noexcept {
  Pin taken(std::move(other));
  std::swap(pool_, taken.pool_);
  std::swap(frame_, taken.frame_);
  payload_ = taken.payload_;
  return *this;
}

Pin::~Pin() {
  if (pool_ == nullptr) return;
  pool_->state_->frames[frame_].unpin();
  --pins_of_this_thread;
}

BufferPool::BufferPool(const PageFile& file, PoolOptions options, uint32_t spare_pages)
    : state_(std::make_unique<State>(file, std::move(options),
                                     size_t{file.page_count()} + spare_pages)) {}

BufferPool::~BufferPool() = default;

PageId BufferPool::attach(const PageFile& other) {
  State& state = *state_;
  if (other.page_size() != state.page_size) {
    throw Error(ErrorKind::InvalidArgument, "the files of one pool need the same page size");
  }
  const std::scoped_lock held(state.lock);
  if (other.page_count() >= UINT32_MAX - state.next_id) {
    throw Error(ErrorKind::LimitExceeded, "the pool has used up its page ids: open it again");
  }
  state.attached.emplace_back(&other, state.next_id);
  return PageId{std::exchange(state.next_id, state.next_id + other.page_count())};
}

void BufferPool::detach(const PageFile& other) {
  const std::scoped_lock held(state_->lock);
  std::erase_if(state_->attached, [&](const auto& entry) { return entry.first == &other; });
}

Pin BufferPool::pin(PageId page, PageKind kind, PageCounts& counts) {
  State& state = *state_;
  const auto wrong_kind = [&] {
    throw_damaged(state.file.path(),
                  fmt::format("page {} is not of the kind expected, {}",
                              static_cast<uint32_t>(page), static_cast<int>(kind)));
  };
  if (static_cast<size_t>(kind) >= kPageKinds) wrong_kind();
  PageCount& count = counts[static_cast<size_t>(kind)];
  ++count.accesses;

  Pin pin;
  const auto resident = state.pin_without_lock(page);
  pin.frame_ = resident ? *resident : state.pin_with_lock(page, kind, count);
  pin.pool_ = this;
  ++pins_of_this_thread;
  const Frame& frame = state.frames[pin.frame_];
  if (frame.kind != kind) wrong_kind();
  pin.payload_ = state.bytes(pin.frame_).first(frame.used);
  return pin;
}

size_t BufferPool::fetch(std::span<PageRef> pages, PageCounts& counts) {
  const size_t fetched = state_->fetch(pages);
  for (const PageRef& page : pages.first(fetched)) ++counts[static_cast<size_t>(page.kind)].reads;
  return fetched;
}

size_t BufferPool::batch_size() const { return state_->batch_size; }

bool BufferPool::holds(PageId page) const {
  State& state = *state_;
  const FrameLink first = state.bucket(page).load(std::memory_order_relaxed);
  if (first == 0) return false;
  const uint64_t seen = state.frames[first - 1].state().load(std::memory_order_relaxed);
  if (seen > Frame::kPins && (seen & ~Frame::kPins) == Frame::tag(page)) return true;
  const std::scoped_lock held(state.lock);
  return state.find(page).has_value();
}

void BufferPool::clear() {
  State& state = *state_;
  const std::scoped_lock held(state.lock);
  bool emptied = true;
  for (uint32_t index = 0; index < state.replacement.size(); ++index) {
    Frame& frame = state.frames[index];
    if (frame.untag_if_unpinned()) state.set_free(index);
    emptied &= frame.state().load(std::memory_order_relaxed) == 0;
  }
  if (emptied) {  // then it goes on exactly as a new pool would
    state.replacement.reset();
    state.first_free = 0;
  }
}

size_t BufferPool::capacity() const { return state_->capacity; }

uint64_t BufferPool::evictions() const {
  const std::scoped_lock held(state_->lock);
  return state_->evictions;
}

size_t BufferPool::pinned() const {
  const std::scoped_lock held(state_->lock);
  return static_cast<size_t>(std::ranges::count_if(
      std::span(state_->frames, state_->replacement.size()), &Frame::is_pinned));
}

}  // namespace kith::storage
