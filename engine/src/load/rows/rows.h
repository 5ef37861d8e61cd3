#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "engine/src/load/resources/memory_plan.h"
#include "engine/src/load/rows/actions.h"
#include "engine/src/load/rows/arcs.h"
#include "engine/src/load/rows/attributes.h"
#include "engine/src/load/rows/checkins.h"
#include "engine/src/load/rows/histories.h"
#include "engine/src/load/rows/keywords.h"
#include "engine/src/load/rows/learnt_keywords.h"

namespace kith {

/// The tables that can name a user.
enum class Named : uint8_t { InFriends = 1, InCheckins = 2, InKeywords = 4, InActions = 8 };

/// The rows that a load holds, each kind in its collector, with users numbered as they first
/// appear.
struct Rows {
  Rows(const LoadResources& load, const VenueTable& venues);

  UserId user_number(std::string_view id, Named table);
  /// How many users are named in both tables, which may be the same.
  uint64_t named_in(Named one, Named other) const;
  /// The first user whom a table names. There must be one.
  std::string_view first_named(Named table) const;
  uint64_t users_with_attributes() const;
  /// Sets the sizes that follow from the rows as they came.
  void measure(LoadSizes& sizes) const;
  /// The most that `sizes` can grow to from the rows so far: if every check-in is on the map.
  LoadSizes at_most(LoadSizes sizes) const;
  uint64_t spilled_bytes() const;

  Interner ids;
  /// By user: a bit for each table that names them.
  std::vector<uint8_t> named;
  std::vector<std::string> topics;
  /// It is optional only so that it can be replaced when the topics are set.
  std::optional<ArcCollector> arcs;
  CheckinCollector checkins;
  HistoryCollector histories;
  KeywordCollector keywords;
  AttributeCollector attributes;
  ActionCollector actions;
  KeywordLearner keyword_learner;
  /// PackedVisits by user, which lack a point or a category that their venue may yet get.
  storage::Sorter incomplete;
  /// The most that the rows' source has held.
  size_t source_bytes = 0;
};

}  // namespace kith
