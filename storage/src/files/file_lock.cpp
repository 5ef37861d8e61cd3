// A flock() lock belongs to an open file, which a forked child shares and would keep locked. So
// each child closes its copies at once. fcntl() locks are not inherited, but they do not serve: a
// process loses them when it closes any descriptor of the file, as when it copies the directory.
//
// Nobody can ask about a flock() lock without taking it. So its holder also takes a lock of the
// open file description, which lives as long, and which others can ask about.
#include "storage/src/files/file_lock.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <mutex>
#include <utility>
#include <vector>

#include "storage/src/files/system_calls.h"

namespace kith::storage {
namespace {

/// The descriptors of this process's locks. No fork happens while one is opened or closed.
struct LockDescriptors {
  static LockDescriptors& all() {
    static auto* const only = new LockDescriptors;  // never destroyed: static objects may use it
    return *only;
  }

  LockDescriptors() {
    const auto close_in_child = [] {
      for (int* fd : all().open) ::close(std::exchange(*fd, -1));
      all().open.clear();
      all().mutex.unlock();
    };
    if (::pthread_atfork([] { all().mutex.lock(); }, [] { all().mutex.unlock(); },
                         close_in_child) != 0) {
      throw std::bad_alloc();
    }
  }

  std::mutex mutex;
  std::vector<int*> open;
};

struct flock whole_file(short type) {
  struct flock range{};
  range.l_type = type;
  range.l_whence = SEEK_SET;
  return range;
}

class FileLock final : public File {
 public:
  explicit FileLock(const std::filesystem::path& path) : path_(path) {
    const auto open_for = [&](int access) {
      return uninterrupted([&] { return ::open(path.c_str(), access | O_CLOEXEC); });
    };
    LockDescriptors& descriptors = LockDescriptors::all();
    const std::scoped_lock no_fork(descriptors.mutex);
    descriptors.open.reserve(descriptors.open.size() + 1);
    fd_ = open_for(O_RDWR);  // NFS locks only a file that is open for writing
    if (fd_ < 0 && errno == EISDIR) fd_ = open_for(O_RDONLY);
    if (fd_ < 0) throw_system_error("lock", path);
    descriptors.open.push_back(&fd_);
  }

  ~FileLock() override {
    LockDescriptors& descriptors = LockDescriptors::all();
    const std::scoped_lock no_fork(descriptors.mutex);
    if (std::erase(descriptors.open, &fd_) == 0) return;
    // A child that has not yet run still has its copy.
    show_as(F_UNLCK);
    ::flock(fd_, LOCK_UN);
    ::close(fd_);
  }
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  bool try_lock() {
    if (uninterrupted([&] { return ::flock(fd_, LOCK_EX | LOCK_NB); }) < 0) {
      if (errno != EWOULDBLOCK) throw_system_error("lock", path_);
      return false;
    }
    show_as(F_WRLCK);
    // The last holder may have removed the file since it was opened, and then this locks nothing.
    struct stat locked{};
    struct stat named{};
    return ::fstat(fd_, &locked) == 0 && ::stat(path_.c_str(), &named) == 0 &&
           locked.st_ino == named.st_ino;
  }

  size_t read_some(uint64_t, std::span<std::byte>) override { return 0; }
  size_t write_some(uint64_t, std::span<const std::byte>) override {
    throw_system_error("write", path_, EBADF);
  }
  uint64_t size() override { return 0; }
  void sync() override {}

 private:
  /// It may fail, as it does on a directory. The lock then holds without being seen.
  void show_as(short type) const {
    struct flock range = whole_file(type);
    ::fcntl(fd_, F_OFD_SETLK, &range);
  }

  std::filesystem::path path_;
  int fd_ = -1;
};

}  // namespace

std::unique_ptr<File> lock_in_this_process(const std::filesystem::path& path) {
  auto lock = std::make_unique<FileLock>(path);
  return lock->try_lock() ? std::move(lock) : nullptr;
}

bool is_locked_by_anyone(const std::filesystem::path& file) {
  const int fd = uninterrupted([&] { return ::open(file.c_str(), O_RDONLY | O_CLOEXEC); });
  if (fd < 0) return false;
  struct flock range = whole_file(F_RDLCK);
  const bool is_held = ::fcntl(fd, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
  ::close(fd);
  return is_held;
}

}  // namespace kith::storage
