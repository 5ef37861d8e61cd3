#include "engine/src/write/kept_distances.h"

#include <algorithm>

#include "layout/src/roads/pair_rows.h"

namespace kith {

KeptDistances::KeptDistances(Reader& reader, const UserPositions& positions, bool wanted,
                             const Workers& workers) {
  const RoadLayout& layout = reader.manifest.roads;
  if (!wanted || layout.pairs >= UINT32_MAX) return;
  constexpr UserId kMoved{UINT32_MAX};
  std::vector<UserId> position_of(layout.pair_rows.records, kMoved);
  for (uint32_t user = 0; user < position_of.size(); ++user) {
    const bool stays = reader.overlay == nullptr || (!positions.is_removed(UserId{user}) &&
                                                     reader.overlay->drift(UserId{user}).is_none());
    if (stays) position_of[user] = UserId{positions.position_of(UserId{user})};
  }
  others_.items.reserve(layout.pairs);
  codes_.reserve(layout.pairs);
  storage::RecordCursor rows(reader.pages, layout.pair_rows);
  for (uint32_t user = 0; user < position_of.size(); ++user) {
    if (position_of[user] == kMoved) continue;
    workers.check_stop();
    while (others_.size() < number(position_of[user])) others_.close_list();
    PairRow row(UserId{user}, rows.read(user));
    while (const std::optional<PairEntry> entry = row.next()) {
      if (number(entry->other) >= position_of.size())
        storage::throw_malformed("a pair has no user");
      if (position_of[number(entry->other)] == kMoved) continue;
      others_.items.push_back(position_of[number(entry->other)]);
      codes_.push_back(entry->distance);
    }
    others_.close_list();
  }
}

std::optional<DistanceCode> KeptDistances::find(UserId a, UserId b) const {
  if (b < a) std::swap(a, b);
  if (number(a) >= others_.size()) return std::nullopt;
  const std::span<const UserId> row = others_[number(a)];
  const auto entry = std::ranges::lower_bound(row, b);
  if (entry == row.end() || *entry != b) return std::nullopt;
  return codes_[static_cast<size_t>(&*entry - others_.items.data())];
}

}  // namespace kith
