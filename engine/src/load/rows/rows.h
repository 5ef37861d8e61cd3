#pragma once

#include <cstdint>
#include <exception>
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
#include "engine/src/load/rows/census.h"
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
  void add_checkin(const input::CheckinRow& checkin);
  void add_keyword(std::string_view user, std::string_view keyword);
  void add_attributes(std::string_view user, std::span<const size_t> columns,
                      std::span<const std::string_view> values);
  /// Reads every table but the roads. If `grown` finds no room, the rest is only counted, and
  /// `grown` is left to throw once all is known.
  void read(input::InputFiles& files, const Inputs& inputs, TimeRules& times);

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
  /// Counts a row for the census instead, if there is one.
  bool is_only_counted(std::string_view user);
  void count_row(size_t text_bytes);
  void check_room();
  void read_tables(input::InputFiles& files, TimeRules& times);

  const Spill& spill_;
  std::function<void()> grown_;
  std::vector<std::string> topics_;
  std::optional<ArcCollector> arcs_;
  Interner ids_;
  std::vector<uint8_t> named_;
  /// Roughly, the bytes of rows since `grown_` was called.
  size_t unchecked_ = 0;
  /// While they are being read.
  input::InputFiles* files_ = nullptr;
  /// The most that the files' readers have held.
  size_t readers_bytes_ = 0;
  std::optional<Census> census_;
  /// What began the census. The load ends with it, unless `grown_` then has a better one.
  std::exception_ptr refusal_;
  /// What the readers had gathered when the census began.
  size_t gathered_before_census_ = 0;
  bool has_all_rows_ = false;
};

}  // namespace kith
