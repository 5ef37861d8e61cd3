#include "storage/src/base/failures.h"

#include <fmt/format.h>

#include "kith/error.h"
#include "storage/src/base/bytes.h"

namespace kith::storage {

void throw_damaged(const std::filesystem::path& file, std::string_view what) {
  throw Error(ErrorKind::Corrupt,
              fmt::format("{} is damaged: {}. Restore a copy of the database, or load it again",
                          file.string(), what));
}

void check_format_version(const std::filesystem::path& file, uint32_t version, uint32_t newest) {
  if (version == 0) throw_damaged(file, "its header gives the format version 0");
  if (version > newest) {
    throw Error(ErrorKind::UnsupportedVersion,
                fmt::format("{} has format version {}, and this release reads up to version {}. "
                            "Upgrade Kith, or load the data again",
                            file.string(), version, newest));
  }
}

void check_stop(const std::stop_token& stop) {
  if (stop.stop_requested()) throw Error(ErrorKind::Cancelled, "stopped before it was done");
}

void throw_malformed(std::string_view what) {
  throw Error(ErrorKind::Corrupt, "the database is damaged: " + std::string(what) +
                                      ". Restore a copy of it, or load it again");
}

}  // namespace kith::storage
