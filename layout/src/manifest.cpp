#include "layout/src/manifest.h"

#include "storage/src/base/fields.h"

namespace kith {

storage::ByteWriter Manifest::encode() const {
  storage::ByteWriter out;
  storage::write_fields(out, *this);
  return out;
}

Manifest Manifest::decode(storage::Bytes bytes) {
  storage::ByteReader in(bytes);
  Manifest manifest;
  storage::read_fields(in, manifest);
  const unsigned width = manifest.social.influence.width;
  const double unit = manifest.roads.scale.unit;
  const bool has_lengths = unit > 0 && unit < kInfinity && manifest.roads.snap_limit >= 0 &&
                           manifest.index.cell_length >= 0;
  if (!in.done() || !has_lengths || (width != 1 && width != 2 && width != 4)) {
    storage::throw_malformed("its manifest is not of this format");
  }
  return manifest;
}

}  // namespace kith
