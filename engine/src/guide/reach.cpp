
#include <algorithm>
#include <vector>

#include "engine/src/guide/reach.h"

namespace kith::guide {

uint64_t count_reach(Reader& reader, const Criteria& criteria, uint64_t enough, Budget& budget) {
  AdjacencyReader adjacency(reader);
  std::vector<bool> is_met(reader.manifest.social.users);
  is_met[number(criteria.user)] = true;
  std::vector<UserId> reached{criteria.user};
  size_t next = 0;
  for (uint32_t hops = 0; hops < criteria.max_hops && next < reached.size(); ++hops) {
    std::sort(reached.begin() + static_cast<ptrdiff_t>(next), reached.end());
    for (const size_t end = reached.size(); next < end; ++next) {
      budget.watch(500);
      for_each_possible_tie(adjacency, criteria, reached[next], [&](UserId other) {
        if (is_met[number(other)]) return;
        is_met[number(other)] = true;
        if (!criteria.bars(other)) reached.push_back(other);
      });
      if (reached.size() >= enough) return enough;
    }
  }
  return reached.size();
}

}  // namespace kith::guide
