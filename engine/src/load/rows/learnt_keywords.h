#pragma once

#include <cstdint>
#include <string_view>

#include "engine/src/ingest/venue_table.h"
#include "engine/src/load/resources/load_resources.h"
#include "engine/src/load/rows/actions.h"
#include "engine/src/load/rows/keywords.h"

namespace kith {

/// Gives each user every level of the categories that they took up at least Rules::min_visits
/// times.
class KeywordLearner {
 public:
  explicit KeywordLearner(const Spill& spill)
      : sorter_(spill.for_few_rows(sizeof(uint32_t)), spill.files) {}

  /// `label` is a number in the table of venues, whose category a later row may still give.
  void add(UserId user, uint32_t label, uint32_t count);
  /// `actions` is finished.
  void finish(const VenueTable& venues, const ActionCollector& actions, const LoadResources& load,
              KeywordCollector& keywords);

 private:
  storage::Sorter sorter_;
};

}  // namespace kith
