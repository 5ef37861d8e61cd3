// Experimental: this header may change in any release. examples/own_policy.cpp shows its use.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>

#include "kith/storage/buffer_pool.h"

namespace kith::experimental {

/// An eviction policy of your own: see PoolOptions::policy. Frames are numbered from 0. Calls come
/// one at a time, under the lock of the pool, so they must be quick and may not use the pool.
class KITH_API EvictionPolicy {
 public:
  virtual ~EvictionPolicy() = default;

  /// The frame now holds this page, in place of whatever it held.
  virtual void admit(uint32_t frame, storage::PageId page, storage::PageKind kind) = 0;
  /// The frame's page was pinned again.
  virtual void touch(uint32_t frame) = 0;
  /// The frame to reuse, which must not be pinned. It is asked only when every frame has been
  /// admitted, and at least one is not pinned.
  virtual uint32_t victim(const std::function<bool(uint32_t frame)>& is_pinned) = 0;
};

/// As storage::replay(), under a policy of your own.
KITH_API uint64_t replay(std::span<const storage::PageRef> accesses, size_t frames,
                         const storage::PolicyFactory& policy);

}  // namespace kith::experimental
