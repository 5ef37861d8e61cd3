#pragma once

#include <cstdint>
#include <vector>

#include "engine/src/common/row_writer.h"
#include "engine/src/common/stored_facts.h"
#include "engine/src/database/database_state.h"
#include "engine/src/ingest/time_rules.h"
#include "kith/export.h"
#include "storage/src/base/workers.h"

namespace kith {

/// A time that was read before the database had its zone or clock would be moved by them when it
/// is loaded again. So it gets the offset with which its clock stays as it is.
void pin_clock(TimedVisit& visit, const TimeRules& rules);

/// Writes a database's tables, each with its header.
class ExportTables {
 public:
  ExportTables(const Database& database, const ExportOptions& options);

  void friends(RowWriter& out);
  void checkins(RowWriter& out);
  void actions(RowWriter& out);
  void items(RowWriter& out);
  /// Call this after those above. It also lists the users who appear in none of them.
  void keywords(RowWriter& out);
  // Call these two after checkins().
  void venues(RowWriter& out);
  void mixtures(RowWriter& out);
  void nodes(RowWriter& out);
  void roads(RowWriter& out);
  void users(RowWriter& out);
  void friendships(RowWriter& out);

  bool has_venues() const;
  /// Arrow's, or null if checkins() has both instants and bare clocks, which no one type holds.
  const char* time_format() const;

 private:
  std::string_view id_of(UserId user) const { return ids_[positions_.position_of(user)]; }
  template <class Visit>
  void for_each_user(Visit visit) const;

  DatabaseAccess::State& state_;
  const ExportOptions& options_;
  const Workers workers_;
  UserPositions positions_;
  /// By position.
  Interner ids_;
  StoredVenues venues_;
  /// By user, and by venue: whether the tables so far name them.
  std::vector<bool> named_;
  std::vector<bool> is_visited_;
};

}  // namespace kith
