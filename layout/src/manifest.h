#pragma once

#include <tuple>

#include "layout/src/index/index_layout.h"
#include "layout/src/roads/road_layout.h"
#include "layout/src/social/social_layout.h"
#include "storage/src/base/bytes.h"

namespace kith {

/// Where everything is: the page file's metadata. It does not grow with users or roads.
struct Manifest {
  SocialLayout social;
  RoadLayout roads;
  IndexLayout index;

  storage::ByteWriter encode() const;
  static Manifest decode(storage::Bytes bytes);

  template <class Self>
  static auto fields(Self& self) {
    return std::tie(self.social, self.roads, self.index);
  }
};

}  // namespace kith
