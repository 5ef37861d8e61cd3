#include "storage/src/tables/page_reader.h"

#include <algorithm>
#include <vector>

namespace kith::storage {

Pin PageReader::pin_among_batches(PageRef page) {
  expected_.erase(page.id);
  if (!pool_.holds(page.id)) {
    unused_.erase(page.id);  // if it was fetched, it was evicted before it could serve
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
  // The device's driver merges neighbours that come one after the other.
  std::ranges::sort(batch, {}, &PageRef::id);
  batch.resize(pool_.fetch(batch, counts_));
  fetched_ += batch.size();
  for (const PageRef& fetched : batch) unused_.insert(fetched.id);
}

}  // namespace kith::storage
