#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "kith/storage/page_file.h"

namespace kith::testing {

/// A database's contents without their checksums. Changed and written back, it is damage that only
/// the decoders and the cross-checks can notice.
struct DatabaseImage {
  struct Page {
    storage::PageKind kind{};
    std::string payload;
  };

  DatabaseImage(const std::filesystem::path& directory, storage::FileSystem& files);
  void publish(const std::filesystem::path& directory, storage::FileSystem& files) const;

  uint32_t page_size = 0;
  std::string manifest;
  /// From page 1 on.
  std::vector<Page> pages;
  std::map<std::string, std::string> catalog;
};

}  // namespace kith::testing
