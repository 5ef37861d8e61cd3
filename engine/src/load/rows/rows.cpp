#include "engine/src/load/rows/rows.h"

#include <algorithm>

namespace kith {

Rows::Rows(const LoadResources& load, const VenueTable& venues)
    : checkins(load.spill),
      histories(load, venues),
      keywords(load.spill),
      attributes(load.spill),
      keyword_learner(load.spill),
      incomplete(load.spill.for_few_rows(sizeof(PackedVisit)), load.spill.files) {
  arcs.emplace(topics, load.spill);
}

UserId Rows::user_number(std::string_view id, Named table) {
  const uint32_t user = ids.intern(id);
  if (user == named.size()) named.push_back(0);
  named[user] |= number(table);
  return UserId{user};
}

uint64_t Rows::named_in(Named one, Named other) const {
  const int both = number(one) | number(other);
  return static_cast<uint64_t>(
      std::ranges::count_if(named, [&](uint8_t tables) { return (tables & both) == both; }));
}

std::string_view Rows::first_named(Named table) const {
  const auto first =
      std::ranges::find_if(named, [&](uint8_t tables) { return (tables & number(table)) != 0; });
  return ids[static_cast<uint32_t>(first - named.begin())];
}

uint64_t Rows::users_with_attributes() const {
  const Interner& described = attributes.ids();
  uint64_t users = 0;
  for (uint32_t id = 0; id < described.size(); ++id) users += ids.find(described[id]) ? 1 : 0;
  return users;
}

void Rows::measure(LoadSizes& sizes) const {
  sizes.users = ids.size();
  sizes.influence_bytes = std::max<uint64_t>(sizes.influence_bytes, arcs->influence_bytes());
  sizes.text_bytes = ids.memory_bytes() + keywords.memory_bytes() + attributes.memory_bytes() +
                     histories.memory_bytes() + actions.memory_bytes();
  actions.measure(sizes);
  sizes.history_bytes = histories.row_bytes();
  const uint64_t row_bytes = arcs->sorter().rows() * (8 + 4 * arcs->topics().size()) +
                             checkins.sorter().rows() * 32 + keywords.sorter().rows() * 8 +
                             sizes.history_bytes;
  sizes.unsorted_bytes = 2 * row_bytes;
  sizes.passing_bytes = source_bytes;
}

LoadSizes Rows::at_most(LoadSizes sizes) const {
  sizes.arcs = std::max(sizes.arcs, 2 * arcs->most_friendships());
  sizes.places = std::max(sizes.places, checkins.most_places());
  sizes.visits = std::max(sizes.visits, checkins.most_visits());
  sizes.keywords = keywords.sorter().rows();
  return sizes;
}

uint64_t Rows::spilled_bytes() const {
  return arcs->sorter().spilled_bytes() + checkins.sorter().spilled_bytes() +
         histories.sorter().spilled_bytes() + keywords.sorter().spilled_bytes();
}

}  // namespace kith
