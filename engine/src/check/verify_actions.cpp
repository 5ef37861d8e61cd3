#include "engine/src/check/verify.h"
#include "engine/src/common/interner.h"
#include "storage/src/layout/changes/overlay.h"
#include "storage/src/layout/topics/action_entries.h"

namespace kith {

void verify_actions(Reader& reader, const Workers& workers) {
  Interner items;
  for_each_item(reader.catalog, [&](std::string_view id, const ItemEntry& /*item*/) {
    workers.check_stop();
    items.intern(id);
  });
  ActionCounts found{.items = items.size()};
  const ActionCounts stated = read_action_counts(reader.catalog);
  const UserPositions positions(reader);
  for (uint32_t position = 0; position < positions.size() && stated.items > 0; ++position) {
    workers.check_stop();
    for_each_action(reader.catalog, positions.user_at(position), [&](const ActionEntry& action) {
      require_sound(items.find(action.item).has_value(), "an action is on no item");
      found.add(action);
    });
  }
  require_sound(found == stated, "its actions and items are not as many as it says");
  for_each_word(reader.manifest.model, reader.catalog, [&](std::string_view, auto) {
    require_sound(reader.manifest.model.mixed_topics() > 1, "it has words but no topics for them");
  });
}

}  // namespace kith
