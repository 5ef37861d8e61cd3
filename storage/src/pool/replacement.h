#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <utility>

#include "kith/storage/buffer_pool.h"
#include "kith/storage/eviction.h"

namespace kith::storage {

/// Chooses the frame to evict, for the pool and for replays alike. Frames are added in the order
/// 0, 1, 2, ..., and no memory is touched for one that has not been added.
class Replacement {
 public:
  /// `make_own`, if set, takes the place of `policy`.
  Replacement(Eviction policy, uint32_t capacity, PolicyFactory make_own = {})
      : policy_(policy), capacity_(capacity), make_own_(std::move(make_own)) {
    if (policy == Eviction::Clock) {
      referenced_ = std::make_unique_for_overwrite<bool[]>(capacity);
    } else {
      ring_ = std::make_unique_for_overwrite<Link[]>(size_t{capacity} + 1);
    }
    reset();
  }

  /// The frames that have been added.
  uint32_t size() const { return size_; }
  bool full() const { return size_ == capacity_; }

  void reset() {
    if (make_own_) {
      auto fresh = make_own_(capacity_);
      if (!fresh) throw Error(ErrorKind::InvalidArgument, "PoolOptions::policy returned null");
      own_ = std::move(fresh);
    }
    size_ = 0;
    hand_ = 0;
    if (policy_ == Eviction::Lru) ring_[capacity_] = {capacity_, capacity_};
  }

  /// Returns the next unused frame. The caller then admits a page to it.
  uint32_t add_frame() {
    if (policy_ == Eviction::Lru) ring_[size_] = {size_, size_};
    return size_++;
  }

  void admit(uint32_t frame, PageRef page) {
    if (own_) return own_->admit(frame, page.id, page.kind);
    touch(frame);
  }

  /// Under CLOCK, and only then, any thread may call this at any time.
  void touch(uint32_t frame) {
    if (own_) return own_->touch(frame);
    if (policy_ == Eviction::Clock) {
      referenced(frame).store(true, std::memory_order_relaxed);
      return;
    }
    Link& link = ring_[frame];
    ring_[link.older].newer = link.newer;
    ring_[link.newer].older = link.older;
    link = {.older = ring_[capacity_].older, .newer = capacity_};
    ring_[link.older].newer = frame;
    ring_[capacity_].older = frame;
  }

  /// Offers frames to `take`, the best victim first, until it accepts one. Only when full().
  template <class Take, class IsPinned>
  std::optional<uint32_t> evict(Take take, IsPinned is_pinned) {
    if (own_) {
      const std::optional<uint32_t> frame = ask_own_policy(is_pinned);
      return frame && take(*frame) ? frame : std::nullopt;
    }
    if (policy_ == Eviction::Lru) {
      for (uint32_t frame = ring_[capacity_].newer; frame != capacity_;
           frame = ring_[frame].newer) {
        if (take(frame)) return frame;
      }
      return std::nullopt;
    }
    for (uint64_t step = 0; step < 2 * uint64_t{capacity_}; ++step) {
      const uint32_t frame = hand_;
      hand_ = frame + 1 == capacity_ ? 0 : frame + 1;
      if (referenced(frame).load(std::memory_order_relaxed)) {
        referenced(frame).store(false, std::memory_order_relaxed);
      } else if (take(frame)) {
        return frame;
      }
    }
    return std::nullopt;
  }

 private:
  struct Link {
    uint32_t older;
    uint32_t newer;
  };

  std::optional<uint32_t> ask_own_policy(const std::function<bool(uint32_t)>& is_pinned) {
    uint32_t idle = 0;
    while (idle < capacity_ && is_pinned(idle)) ++idle;
    if (idle == capacity_) return std::nullopt;
    const auto is_barred = [&](uint32_t frame) { return frame >= capacity_ || is_pinned(frame); };
    const uint32_t frame = own_->victim(is_barred);
    if (!is_barred(frame)) return frame;
    throw Error(ErrorKind::InvalidArgument,
                "the eviction policy chose a frame that is pinned or that the pool does not have");
  }

  std::atomic_ref<bool> referenced(uint32_t frame) { return std::atomic_ref(referenced_[frame]); }

  Eviction policy_;
  uint32_t capacity_;
  PolicyFactory make_own_;
  std::unique_ptr<experimental::EvictionPolicy> own_;
  std::unique_ptr<bool[]> referenced_;
  std::unique_ptr<Link[]> ring_;   // by last use; its extra link joins the newest to the oldest
  alignas(64) uint32_t size_ = 0;  // not on the cache line that every hit reads
  uint32_t hand_ = 0;
};

}  // namespace kith::storage
