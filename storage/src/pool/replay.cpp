#include "kith/storage/replay.h"

#include <algorithm>
#include <set>
#include <unordered_map>
#include <vector>

#include "storage/src/pool/replacement.h"

namespace kith::storage {
namespace {

void require_a_frame(size_t frames) {
  if (frames == 0) throw Error(ErrorKind::InvalidArgument, "a pool needs at least one frame");
}

}  // namespace

uint64_t replay(std::span<const PageId> accesses, size_t frames, Eviction eviction) {
  require_a_frame(frames);
  const auto capacity =
      static_cast<uint32_t>(std::min<size_t>({frames, accesses.size(), UINT32_MAX}));
  Replacement replacement(eviction, capacity);
  std::unordered_map<PageId, uint32_t> frame_of;
  std::vector<PageId> page_in;
  uint64_t reads = 0;
  for (const PageId page : accesses) {
    const auto [entry, missed] = frame_of.try_emplace(page);
    reads += missed ? 1 : 0;
    if (missed && !replacement.full()) {
      entry->second = replacement.join();
      page_in.push_back(page);
    } else if (missed) {
      replacement.evict([&, &taken = entry->second](uint32_t victim) {
        frame_of.erase(page_in[victim]);
        page_in[victim] = page;
        taken = victim;
        return true;
      });
    }
    replacement.touch(entry->second);
  }
  return reads;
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
