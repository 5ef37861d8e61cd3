#include "kith/storage/replay.h"

#include <algorithm>
#include <set>
#include <unordered_map>
#include <utility>
#include <vector>

#include "storage/src/pool/replacement.h"

namespace kith::storage {
namespace {

void require_a_frame(size_t frames) {
  if (frames == 0) throw Error(ErrorKind::InvalidArgument, "a pool needs at least one frame");
}

PageRef as_ref(PageId page) { return {page}; }
PageRef as_ref(PageRef page) { return page; }

template <class Access>
uint64_t count_reads(std::span<const Access> accesses, Replacement replacement) {
  std::unordered_map<PageId, uint32_t> frame_of;
  std::vector<PageId> page_in;
  uint64_t reads = 0;
  for (const Access access : accesses) {
    const PageRef page = as_ref(access);
    if (const auto held = frame_of.find(page.id); held != frame_of.end()) {
      replacement.touch(held->second);
      continue;
    }
    ++reads;
    uint32_t frame = 0;
    if (replacement.full()) {
      frame =
          replacement.evict([](uint32_t) { return true; }, [](uint32_t) { return false; }).value();
      frame_of.erase(std::exchange(page_in[frame], page.id));
    } else {
      frame = replacement.add_frame();
      page_in.push_back(page.id);
    }
    frame_of.emplace(page.id, frame);
    replacement.admit(frame, page);
  }
  return reads;
}

}  // namespace

uint64_t replay(std::span<const PageId> accesses, size_t frames, Eviction eviction) {
  require_a_frame(frames);
  const auto capacity =
      static_cast<uint32_t>(std::min<size_t>({frames, accesses.size(), UINT32_MAX}));
  return count_reads(accesses, Replacement(eviction, capacity));
}

uint64_t replay_optimal(std::span<const PageId> accesses, size_t frames) {
  require_a_frame(frames);
  // A page's last access gets a time of its own past the end.
  std::vector<size_t> next_use(accesses.size());
  std::unordered_map<PageId, size_t> upcoming;
  for (size_t time = accesses.size(); time-- > 0;) {
    size_t& next = upcoming.try_emplace(accesses[time], accesses.size() + time).first->second;
    next_use[time] = next;
    next = time;
  }
  std::set<size_t> resident;  // each page as the time of its next use
  uint64_t reads = 0;
  for (size_t time = 0; time < accesses.size(); ++time) {
    if (resident.erase(time) == 0) ++reads;
    if (resident.size() == frames) resident.erase(std::prev(resident.end()));
    resident.insert(next_use[time]);
  }
  return reads;
}

}  // namespace kith::storage

uint64_t kith::experimental::replay(std::span<const storage::PageRef> accesses, size_t frames,
                                    const storage::PolicyFactory& policy) {
  storage::require_a_frame(frames);
  const auto capacity = static_cast<uint32_t>(std::min<size_t>(frames, UINT32_MAX));
  return storage::count_reads(accesses,
                              storage::Replacement(storage::Eviction::Clock, capacity, policy));
}
