#pragma once

#include <pthread.h>

#include <utility>

namespace kith {

/// A reader-writer lock on a generation's caches. Ordinary reads share it. A cold query holds it
/// alone, so that nobody else fills the caches while it counts its reads.
class CacheLock {
 public:
  /// A guard within another, as when a custom filter reads the database, is part of the outer one.
  class Guard {
   public:
    Guard(CacheLock& lock, bool exclusive) : outer_(std::exchange(held, &lock)) {
      if (outer_ != held) (exclusive ? pthread_rwlock_wrlock : pthread_rwlock_rdlock)(&lock.lock_);
    }
    ~Guard() {
      if (outer_ != held) pthread_rwlock_unlock(&held->lock_);
      held = outer_;
    }
    Guard(const Guard&) = delete;
    Guard& operator=(const Guard&) = delete;

   private:
    CacheLock* outer_;
  };

  /// Whether this thread holds it. If so, it must not wait for other threads that need it.
  bool is_held() const { return held == this; }

 private:
  static inline thread_local CacheLock* held = nullptr;
  /// std::shared_mutex prefers readers, so a stream of ordinary reads would starve a cold query.
  pthread_rwlock_t lock_ = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP;
};

}  // namespace kith
