#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/common/interner.h"
#include "engine/src/input/input_files.h"
#include "engine/src/load/resources/memory_plan.h"
#include "engine/src/load/rows/arcs.h"
#include "engine/src/load/rows/attributes.h"
#include "engine/src/load/rows/checkins.h"
#include "engine/src/load/rows/excluded_categories.h"
#include "engine/src/load/rows/histories.h"
#include "engine/src/load/rows/keywords.h"
#include "engine/src/load/rows/learn.h"

namespace kith {

/// The tables that can name a user.
enum class Named : uint8_t { InFriends = 1, InCheckins = 2, InKeywords = 4 };

/// Takes valid rows from any source, numbers their users in the order of first appearance, and
/// hands each row to its collector.
class Rows {
 public:
  /// `grown` is called after every so many rows.
  Rows(const Spill& spill, bool learn_influence, std::function<void()> grown);

  /// Throws InvalidArgument if there are arcs with other topics already.
  void set_topics(const std::vector<std::string>& topics);
  void add_arc(std::string_view from, std::string_view to, std::span<const double> influence);
  /// Its `time` serves learning, and its `local_time` is the one that is stored.
  void add_checkin(std::string_view user, const CheckinInput& checkin);
  void add_keyword(std::string_view user, std::string_view keyword);
  void add_attributes(std::string_view user, std::span<const size_t> columns,
                      std::span<const std::string_view> values);
  /// Reads every table but the roads.
  void read(input::InputFiles& files, const Inputs& inputs);

  /// As they were given, even where learnt ones take their place.
  const std::vector<std::string>& topics() const { return topics_; }
  ArcCollector& arcs() { return *arcs_; }
  const Interner& ids() const { return ids_; }
  /// How many users are named in both tables, which may be the same.
  uint64_t named_in(Named one, Named other) const;
  /// The first user whom a table names. There must be one.
  std::string_view first_named(Named table) const;
  /// Sets the sizes that follow from the rows as they came.
  void measure(LoadSizes& sizes) const;
  /// The most that `sizes` can grow to from the rows so far: if every check-in is on the map.
  LoadSizes at_most(LoadSizes sizes) const;
  uint64_t spilled_bytes() const;

  CheckinCollector checkins;
  ExcludedCategories excluded;
  HistoryCollector histories;
  KeywordCollector keywords;
  AttributeCollector attributes;
  std::optional<InfluenceLearner> learner;

 private:
  UserId user_number(std::string_view id, Named table);
  void count_row();

  const Spill& spill_;
  std::function<void()> grown_;
  std::vector<std::string> topics_;
  std::optional<ArcCollector> arcs_;
  Interner ids_;
  std::vector<uint8_t> named_;
  uint64_t count_ = 0;
};

}  // namespace kith
