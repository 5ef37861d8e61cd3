// Which check-ins a query counts.
#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "kith/values.h"
#include "storage/src/layout/model/categories.h"
#include "storage/src/layout/visits/history.h"

namespace kith {

bool in_window(const Window& window, const TimedVisit& row);

struct VisitFilter {
  Window window;
  std::vector<CategoryPattern> excluded;

  /// With a filter set, the stored distances do not apply.
  bool is_set() const { return window.is_set() || !excluded.empty(); }
};

/// Reads the check-ins that pass a filter. What it returns is valid until its next call.
class FilteredVisits {
 public:
  FilteredVisits(Reader& reader, VisitFilter filter);

  std::span<const TimedVisit> history(UserId user);
  /// The same, added up by place. With no filter set, it reads only the counts.
  std::span<const Visit> visits(UserId user);

 private:
  bool is_excluded(VenueId venue);

  storage::CatalogReader& catalog_;
  VisitFilter filter_;
  CheckinReader counts_;
  HistoryReader histories_;
  std::unordered_map<VenueId, bool> excluded_;
  std::vector<TimedVisit> passed_;
  std::vector<Visit> summed_;
};

}  // namespace kith
