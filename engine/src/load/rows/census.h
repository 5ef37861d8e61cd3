#pragma once

#include <cstdint>
#include <string_view>

#include "engine/src/load/resources/memory_plan.h"
#include "engine/src/load/rows/distinct_counter.h"
#include "kith/load.h"

namespace kith {

/// Counts the rows that a load has no room for, in a fixed space, so that its refusal can name a
/// cap that will do. Every figure errs on the high side.
class Census {
 public:
  /// For an id that the load does not hold yet.
  void add_user(std::string_view id) { users_.add(id); }
  void add_arc(std::string_view from, std::string_view to);
  void add_checkin(std::string_view user, const CheckinInput& checkin);
  void add_action(std::string_view item);
  void add_item(std::string_view id, std::string_view text, std::string_view category);
  void add_keyword(std::string_view keyword);
  void add_attributes(std::string_view user) { described_.add(user); }

  /// Adds these rows to the sizes of those before them. Each arc has so many `topics`.
  void add_to(LoadSizes& sizes, size_t topics, bool learns) const;

 private:
  class Texts {
   public:
    void add(std::string_view text);
    uint64_t count() const { return distinct_.at_most(); }
    /// In an Interner, with `more` bytes for each.
    uint64_t memory_bytes(size_t more) const;

   private:
    DistinctCounter distinct_;
    uint64_t bytes_ = 0;
    uint64_t longest_ = 0;
  };

  Texts users_;
  Texts keywords_;
  Texts venues_;
  Texts described_;
  Texts items_;
  Texts descriptions_;
  DistinctCounter friendships_;
  DistinctCounter places_;
  DistinctCounter visits_;
  uint64_t arc_rows_ = 0;
  uint64_t checkin_rows_ = 0;
  uint64_t history_rows_ = 0;
  uint64_t keyword_rows_ = 0;
  uint64_t action_rows_ = 0;
};

}  // namespace kith
