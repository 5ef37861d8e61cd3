#include "engine/src/guide/probing/keywords_around.h"

#include <algorithm>
#include <map>

#include "query/src/filter/walk.h"
#include "storage/src/layout/catalog/catalog_entries.h"

namespace kith::guide {

std::vector<KeywordTally> tally_keywords(Reader& reader, std::span<const UserId> users,
                                         Budget& budget) {
  AdjacencyReader adjacency(reader);
  std::map<KeywordId, uint64_t> holders;
  for (const UserId user : users) {
    for (const KeywordId keyword : adjacency.keywords(user)) ++holders[keyword];
    budget.watch(1000);
  }
  std::vector<KeywordTally> tallies;
  tallies.reserve(holders.size());
  for (const auto& [keyword, count] : holders) tallies.push_back({keyword, count});
  std::ranges::stable_sort(tallies, std::greater(), &KeywordTally::holders);
  return tallies;
}

std::vector<std::string> keywords_worth_adding(Reader& reader, const Criteria& criteria,
                                               Budget& budget, size_t most) {
  Criteria for_anyone = criteria;
  for_anyone.needs_keyword = false;
  for_anyone.keywords.clear();
  Meter meter(reader, false);
  QueryContext context{reader, for_anyone, budget, meter};
  Pruning pruning;
  std::vector<UserId> shut_out = walk(context, pruning).users;
  const auto qualifies = [&](UserId user) {
    return context.adjacency.has_any_keyword(user, criteria.keywords);
  };
  std::erase_if(shut_out, qualifies);
  std::vector<KeywordTally> tallies = tally_keywords(reader, shut_out, budget);

  std::vector<UserId> required = criteria.with;
  required.push_back(criteria.user);
  for (const UserId user : required) {
    if (qualifies(user)) continue;
    const std::vector<KeywordId> own = context.adjacency.keywords(user);
    std::erase_if(tallies, [&](const KeywordTally& tally) {
      return !std::ranges::binary_search(own, tally.keyword);
    });
  }
  std::vector<std::string> words(std::min(most, tallies.size()));
  for (size_t i = 0; i < words.size(); ++i) {
    words[i] = read_keyword_text(reader.catalog, tallies[i].keyword);
  }
  return words;
}

}  // namespace kith::guide
