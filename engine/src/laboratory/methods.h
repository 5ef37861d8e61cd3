#pragma once

#include <memory>
#include <string>
#include <vector>

#include "kith/laboratory.h"

namespace kith::experimental {

struct SweptMethod {
  std::string name;
  QueryOptions options;
  /// What `options.filter` points to, unless that is the caller's.
  std::shared_ptr<const Filter> oracle;
};

/// The methods that a sweep names, set to run cold and to explain themselves.
std::vector<SweptMethod> swept_methods(const Database& database, const SweepOptions& sweep);

}  // namespace kith::experimental
