// The choice behind Method::Auto. Refinement walks among the index's candidates too, so the index
// can save only the lists of friends whom the walk would open and drop. That repays its own pages
// in one case: the keywords are rare enough to be in few leaves, and the user has many friends.
#include <algorithm>

#include "query/src/filter/filters.h"
#include "query/src/thresholds.h"
#include "storage/src/layout/index/bounds.h"
#include "storage/src/layout/social/adjacency.h"

namespace kith {
namespace {

/// Only a keyword with a bit of its own in the nodes' signatures prunes: a bit that many keywords
/// share is set in nearly every leaf, however rare each of them is.
uint64_t expected_index_pages(const TreeLayout& tree, const Criteria& criteria) {
  const auto has_own_bit = [](KeywordId keyword) {
    return (keyword_bit(keyword) & kUnsharedKeywordBits) != 0;
  };
  if (!std::ranges::all_of(criteria.keywords, has_own_bit)) return UINT64_MAX;
  const uint64_t holders = criteria.keyword_holders;
  return std::min<uint64_t>(holders, tree.leaves) + tree.height +
         std::min<uint64_t>(holders, tree.nodes - tree.leaves);
}

/// The pages of the walk's first wave. It reads only the user's own list, as the walk would next.
uint64_t expected_walk_pages(Reader& reader, const Criteria& criteria) {
  const storage::RecordTable& heads = reader.manifest.social.heads;
  std::vector<uint64_t> pages;
  AdjacencyReader(reader).for_each_friendship(criteria.user, criteria.k, [&](const Friendship& to) {
    if (criteria.max_stored_distance().surely_beyond(to.least_distance)) return;
    pages.push_back(uint64_t{number(to.other)} * heads.pages / heads.records);
  });
  if (pages.size() >= kDefaultThresholds.wave_worth_bitmaps) return 0;
  std::ranges::sort(pages);
  return pages.size() - std::ranges::unique(pages).size();
}

}  // namespace

// Every changed user is one of the index's candidates, so with changes it saves too little.
Method choose_method(Reader& reader, const Criteria& criteria) {
  const TreeLayout* tree = reader.manifest.index.find(page_kind::kIndex);
  if (tree == nullptr || reader.overlay != nullptr || criteria.keywords.empty() ||
      criteria.max_hops == 0)
    return Method::Walk;
  const uint64_t index_pages = expected_index_pages(*tree, criteria);
  const bool may_win =
      index_pages < std::min<uint64_t>(kDefaultThresholds.wave_worth_bitmaps, tree->leaves);
  return may_win && index_pages < expected_walk_pages(reader, criteria) ? Method::Index
                                                                        : Method::Walk;
}

}  // namespace kith
