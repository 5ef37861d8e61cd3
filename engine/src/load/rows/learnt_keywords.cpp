#include "engine/src/load/rows/learnt_keywords.h"

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "engine/src/ingest/limits.h"
#include "storage/src/layout/model/categories.h"
#include "storage/src/layout/model/text.h"

namespace kith {

void KeywordLearner::add(UserId user, uint32_t label, uint32_t count) {
  if (label != 0)
    sorter_.add(uint64_t{number(user)} << 32 | label, std::as_bytes(std::span(&count, 1)));
}

void KeywordLearner::finish(const VenueTable& venues, const ActionCollector& actions,
                            const LoadResources& load, KeywordCollector& keywords) {
  Interner categories;
  Interner names;
  Lists<uint32_t> names_of_category;
  // The items are numbered on from the venues' labels.
  actions.for_each_action([&](UserId user, uint32_t item) {
    if (!actions.description_of(item).category.empty()) add(user, venues.labels() + item, 1);
  });
  std::vector<uint32_t> category_of(venues.labels() + actions.ids().size());
  for (uint32_t label = 0; label < category_of.size(); ++label) {
    const std::string_view category =
        label < venues.labels() ? venues.label(label).category
                                : actions.description_of(label - venues.labels()).category;
    category_of[label] = categories.intern(category);
    if (category_of[label] < names_of_category.size()) continue;
    std::vector<uint32_t> levels;
    for (const std::string_view level : levels_of(category)) {
      const std::string name = fold(level);
      if (name.size() <= kMaxNameBytes) levels.push_back(names.intern(name));
    }
    std::ranges::sort(levels);
    std::ranges::unique_copy(levels, std::back_inserter(names_of_category.items));
    names_of_category.close_list();
  }

  const uint32_t min_visits = load.rules.min_visits.value_or(LoadOptions().min_visits);
  std::vector<uint64_t> visits_to(names.size());
  std::vector<uint32_t> visited;
  for (auto row = sorter_.next(); row; visited.clear()) {
    load.workers.check_stop();
    const uint64_t user = row->key >> 32;
    for (; row && row->key >> 32 == user; row = sorter_.next()) {
      for (const uint32_t name : names_of_category[category_of[static_cast<uint32_t>(row->key)]]) {
        if (visits_to[name] == 0) visited.push_back(name);
        visits_to[name] += storage::ByteReader(row->payload).fixed<uint32_t>();
      }
    }
    for (const uint32_t name : visited) {
      if (std::exchange(visits_to[name], 0) >= min_visits) {
        keywords.add(static_cast<UserId>(user), names[name], true);
      }
    }
  }
}

}  // namespace kith
