#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/src/laboratory/workload.h"
#include "kith/loader.h"

namespace kith::experimental {

/// One value of one parameter. It changes the queries, the layout or the pool.
struct Setting {
  std::string_view parameter;
  std::string value;
  std::function<void(DrawnQuery&)> change_query;
  std::function<void(LoadOptions&)> change_layout;
  /// If not 0, the queries follow one another in a pool of this many pages.
  size_t pool_pages = 0;
};

/// Every value of these parameters that makes sense for the database.
std::vector<Setting> settings_of(const Info& info, const std::vector<std::string>& parameters);

}  // namespace kith::experimental
