#pragma once

#include <tuple>

namespace kith {

/// The manifest's part on the social-spatial tree and the baselines' trees.
struct IndexLayout {
  template <class Self>
  static auto fields(Self& /*self*/) {
    return std::tie();
  }
};

}  // namespace kith
