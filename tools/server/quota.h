#pragma once

#include <fmt/format.h>

#include <atomic>
#include <cstdint>
#include <string_view>

#include "tools/server/http/exchange.h"

namespace kith::server {

/// A number of places that requests hold for a while, and for which nobody waits.
class Quota {
 public:
  class Share {
   public:
    /// Throws Refused if there is no room.
    explicit Share(Quota& quota, uint64_t places = 1) : quota_(quota), places_(places) {
      if (quota.taken_.fetch_add(places) + places <= quota.most_) return;
      quota.taken_ -= places;
      throw Refused::busy(fmt::format("the server takes at most {} {}", quota.most_, quota.what_));
    }
    Share(const Share&) = delete;
    ~Share() { quota_.taken_ -= places_; }

   private:
    Quota& quota_;
    uint64_t places_;
  };

  Quota(uint64_t most, std::string_view what) : most_(most), what_(what) {}

  uint64_t taken() const { return taken_; }

 private:
  const uint64_t most_;
  const std::string_view what_;
  std::atomic<uint64_t> taken_ = 0;
};

}  // namespace kith::server
