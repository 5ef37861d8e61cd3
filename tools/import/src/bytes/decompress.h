#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "tools/import/src/bytes/byte_source.h"

namespace kith::input {

/// "gzip", "zstd", "bzip2" or "xz" for a file that begins so, or else empty.
std::string_view compression_of(std::string_view start);

/// Undoes any number of frames, which zeros may follow. A stream that is damaged or cut short
/// throws BadInput from a read, and so never looks like a whole file.
std::unique_ptr<ByteSource> decompress(std::unique_ptr<Buffered> packed,
                                       std::string_view compression, const std::string& name);

}  // namespace kith::input
