// The paper's Uni and Gau networks, in which everything is drawn uniformly or from a Gaussian.
#pragma once

#include <cstdint>
#include <vector>

#include "tools/generate/folder_writer.h"

namespace kith::generate {

struct SyntheticOptions {
  static constexpr uint64_t kFewestUsers = 10;
  static constexpr uint64_t kMostUsers = 10'000'000;

  bool gaussian = false;
  /// There are as many road nodes.
  uint64_t users = 30'000;
  uint64_t seed = 1;
  /// The paper states neither of these two. The plane is a square of ten miles, in metres.
  double side = 16'093.44;
  uint64_t most_checkins = 3;
};

/// Writes the clean layout, with planar coordinates. The same options give the same bytes.
std::vector<WrittenFile> write_synthetic(const SyntheticOptions& options,
                                         const Destination& destination);

}  // namespace kith::generate
