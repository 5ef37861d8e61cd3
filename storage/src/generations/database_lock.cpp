#include "storage/src/generations/database_lock.h"

#include <fmt/format.h>

#include <chrono>
#include <thread>

#include "storage/src/base/failures.h"
#include "storage/src/generations/directory.h"

namespace kith::storage {
namespace {

[[noreturn]] void throw_busy(const std::filesystem::path& directory) {
  throw Error(ErrorKind::Busy, fmt::format("another load or writer is writing to {}: try again, or "
                                           "give `wait` the seconds to wait for it",
                                           directory.string()));
}

}  // namespace

DatabaseLock::DatabaseLock(const std::filesystem::path& directory, FileSystem& files)
    : files_(directory, files) {
  // With the slash, a file in the directory's place is not found.
  if (throws_not_found([&] { directory_lock_ = files_.lock(directory / ""); })) {
    throw Error(
        ErrorKind::NotFound,
        fmt::format("there is no database at {}: `kith load` makes one", directory.string()));
  }
  if (!directory_lock_) throw_busy(directory);

  const std::filesystem::path file = directory / kLockName;
  if (throws_not_found([&] { file_lock_ = files_.lock(file); })) {
    files_.create(file);
    made_ = absolute_path(file);
    try {
      file_lock_ = files_.lock(file);
    } catch (...) {
      remove_what_was_made();
      throw;
    }
  }
  if (!file_lock_) throw_busy(directory);
}

// A blocking flock() could be ended neither by a time limit nor by a stop.
std::unique_ptr<DatabaseLock> DatabaseLock::wait_for(const std::filesystem::path& directory,
                                                     FileSystem& files, const Patience& patience) {
  if (!(patience.seconds >= 0)) throw Error(ErrorKind::InvalidArgument, "`wait` must be 0 or more");
  const auto start = std::chrono::steady_clock::now();
  for (;;) {
    try {
      return std::make_unique<DatabaseLock>(directory, files);
    } catch (const Error& error) {
      const std::chrono::duration<double> waited = std::chrono::steady_clock::now() - start;
      if (error.kind() != ErrorKind::Busy || waited.count() >= patience.seconds) throw;
    }
    check_stop(patience.stop);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

DatabaseLock::~DatabaseLock() { remove_what_was_made(); }

void DatabaseLock::remove_what_was_made() noexcept {
  if (!made_.empty()) best_effort([&] { files_.remove(made_); });
}

}  // namespace kith::storage
