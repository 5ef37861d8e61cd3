#include "storage/src/tables/page_reader.h"

#include <algorithm>
#include <vector>

namespace kith::storage {
namespace {

/// One more request costs the device about as much as this many more pages in a request.
constexpr size_t kWidestGap = 8;

/// Adds the pages in the narrow gaps of an ascending batch, while it stays within `most`.
std::vector<PageRef> with_gaps_filled(const std::vector<PageRef>& batch, size_t most) {
  std::vector<PageRef> filled;
  size_t room = most - batch.size();
  for (const PageRef& page : batch) {
    if (!filled.empty() && filled.back().kind == page.kind) {
      const auto end = static_cast<uint32_t>(page.id);
      uint32_t next = static_cast<uint32_t>(filled.back().id) + 1;
      if (end - next <= std::min(kWidestGap, room)) {
        for (; next < end; ++next, --room) filled.push_back({PageId{next}, page.kind});
      }
    }
    filled.push_back(page);
  }
  return filled;
}

}  // namespace

Pin PageReader::pin_among_batches(PageRef page) {
  expected_.erase(page.id);
  if (!pool_.holds(page.id)) {
    unused_.erase(page.id);  // if it was fetched, it was evicted before its first use
    if (!expected_.empty()) fetch_with_expected(page);
  }
  used_ += unused_.erase(page.id);
  return pool_.pin(page.id, page.kind, counts_);
}

/// Readers go in ascending order, so the pages after this one are those needed next.
void PageReader::fetch_with_expected(PageRef page) {
  std::vector<PageRef> batch{page};
  for (auto next = expected_.upper_bound(page.id); batch.size() < batch_size_ && !expected_.empty();
       next = expected_.erase(next)) {
    if (next == expected_.end()) next = expected_.begin();
    batch.push_back({next->first, next->second});
  }
  // Neighbours that come one after the other go to the device as one request.
  std::ranges::sort(batch, {}, &PageRef::id);
  batch = with_gaps_filled(batch, batch_size_);
  batch.resize(pool_.fetch(batch, counts_));
  fetched_ += batch.size();
  for (const PageRef& fetched : batch) unused_.insert(fetched.id);
}

}  // namespace kith::storage
