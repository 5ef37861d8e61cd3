#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tools/import/src/bytes/archive_source.h"
#include "tools/import/src/bytes/byte_source.h"

namespace kith::input {

struct Unpacked {
  /// For messages.
  std::string name;
  /// What was undone, such as "gzip" or "bzip2, tar ("net/out.net")". Empty for a plain file.
  std::string compression;
  std::unique_ptr<Buffered> bytes;
  /// The archive that `bytes` come from, which they own, or null.
  ArchiveSource* archive = nullptr;
};

/// Recognises compression and archives by their first bytes, and undoes them. `member` picks a file
/// of an archive, and `table` says what it is read as, for messages.
Unpacked unpack(std::unique_ptr<ByteSource> source, std::string name,
                const std::optional<std::string>& member = {}, std::string_view table = "TABLE");

}  // namespace kith::input
