#pragma once

#include <memory>
#include <string>

#include "engine/src/input/bytes/byte_source.h"

namespace kith::input {

struct Unpacked {
  /// For messages.
  std::string name;
  /// "gzip", "zstd", "bzip2", "xz", or empty.
  std::string compression;
  std::unique_ptr<Buffered> bytes;
};

/// Tells the compression from the first bytes and undoes it. A stream that is damaged or cut short
/// throws BadInput from a read, and so never looks like a whole file.
Unpacked unpack(std::unique_ptr<ByteSource> source, std::string name);

}  // namespace kith::input
