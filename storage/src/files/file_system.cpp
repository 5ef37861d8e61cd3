#include "kith/storage/file_system.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <system_error>

#include "storage/src/base/read_timer.h"
#include "storage/src/files/file_lock.h"
#include "storage/src/files/read_ring.h"
#include "storage/src/files/system_calls.h"

namespace kith::storage {
namespace {

using Path = FileSystem::Path;

constexpr mode_t kPermissionBits = S_ISGID | S_ISVTX | S_IRWXU | S_IRWXG | S_IRWXO;
constexpr auto kSameOwner = static_cast<uid_t>(-1);
constexpr auto kSameGroup = static_cast<gid_t>(-1);

class PosixFile final : public File {
 public:
  PosixFile(const Path& path, int flags, std::string_view action, mode_t mode = 0666)
      : path_(path),
        direct_((flags & O_DIRECT) != 0),
        is_directory_((flags & O_DIRECTORY) != 0),
        fd_(uninterrupted([&] { return ::open(path.c_str(), flags | O_CLOEXEC, mode); })) {
    if (fd_ < 0) throw_system_error(action, path);
  }
  ~PosixFile() override { ::close(fd_); }
  PosixFile(const PosixFile&) = delete;
  PosixFile& operator=(const PosixFile&) = delete;

  size_t read_some(uint64_t offset, std::span<std::byte> into) override {
    ssize_t got = read_at(offset, into);
    if (got < 0 && errno == EINVAL && direct_) got = read_whole_sectors(offset, into);
    if (got < 0) throw_system_error("read", path_);
    return static_cast<size_t>(got);
  }

  /// Only direct reads gain by it: the system's cache answers the others without waiting.
  void read_batch(std::span<ReadRequest> requests) override {
    if (!direct_ || requests.size() < 2) return File::read_batch(requests);
    read_through_ring(fd_, requests);
    for (ReadRequest& request : requests) {
      if (request.got < request.into.size()) request.got = read(request.offset, request.into);
    }
  }

  size_t write_some(uint64_t offset, std::span<const std::byte> bytes) override {
    const ssize_t put = uninterrupted(
        [&] { return ::pwrite(fd_, bytes.data(), bytes.size(), static_cast<off_t>(offset)); });
    if (put <= 0) throw_system_error("write", path_, put < 0 ? errno : ENOSPC);
    return static_cast<size_t>(put);
  }

  uint64_t size() override {
    struct stat status{};
    if (::fstat(fd_, &status) < 0) throw_system_error("measure", path_);
    return static_cast<uint64_t>(status.st_size);
  }

  void sync() override {
    // EINVAL comes from file systems that have no such thing, as some shared folders do.
    // A file's times need not be durable, and syncing them would slow every commit.
    if (uninterrupted([&] { return is_directory_ ? ::fsync(fd_) : ::fdatasync(fd_); }) < 0 &&
        errno != EINVAL) {
      throw_system_error("sync", path_);
    }
  }

  /// Copies the model's owner, group and mode. A refusal is no error, since only root may give a
  /// file away, and some file systems have no owners.
  void take_access_of(const Path& model) {
    const auto is_granted = [&](int result) {
      if (result < 0 && errno != EPERM && errno != EACCES && errno != EINVAL && errno != ENOTSUP &&
          errno != ENOSYS) {
        throw_system_error("set the owner and mode of", path_);
      }
      return result == 0;
    };
    struct stat wanted{};
    struct stat own{};
    if (::stat(model.c_str(), &wanted) < 0) throw_system_error("examine", model);
    if (::fstat(fd_, &own) < 0) throw_system_error("examine", path_);
    // The owner's next writer must be able to write it again.
    mode_t mode =
        (wanted.st_mode & kPermissionBits) | (is_directory_ ? S_IRWXU : S_IRUSR | S_IWUSR);
    if (own.st_gid != wanted.st_gid && !is_granted(::fchown(fd_, kSameOwner, wanted.st_gid))) {
      mode = (mode & ~S_IRWXG) | (mode & S_IRWXO) << 3;  // this group gets others' rights
    }
    is_granted(::fchmod(fd_, mode));
    if (own.st_uid != wanted.st_uid) is_granted(::fchown(fd_, wanted.st_uid, kSameGroup));
  }

 private:
  ssize_t read_at(uint64_t offset, std::span<std::byte> into) const {
    return uninterrupted(
        [&] { return ::pread(fd_, into.data(), into.size(), static_cast<off_t>(offset)); });
  }

  /// For a direct read that is not aligned as the device demands.
  ssize_t read_whole_sectors(uint64_t offset, std::span<std::byte> into) const {
    constexpr size_t kSector = 4096;
    const size_t skip = offset % kSector;
    const size_t size = (skip + into.size() + kSector - 1) / kSector * kSector;
    struct alignas(kSector) Sector : std::array<std::byte, kSector> {};
    const auto memory = std::make_unique_for_overwrite<Sector[]>(size / kSector);
    const std::span sectors = std::as_writable_bytes(std::span(memory.get(), size / kSector));
    const ssize_t got = read_at(offset - skip, sectors);
    if (got < 0) return got;
    const size_t useful = std::min(std::max(static_cast<size_t>(got), skip) - skip, into.size());
    std::memcpy(into.data(), sectors.data() + skip, useful);
    return static_cast<ssize_t>(useful);
  }

  Path path_;
  bool direct_;
  bool is_directory_;
  int fd_;
};

bool make_directory(const Path& directory, mode_t mode) {
  if (::mkdir(directory.c_str(), mode) == 0) return true;
  if (errno != EEXIST) throw_system_error("create", directory);
  return false;
}

template <class Work>
void removing_on_failure(const Path& path, Work work) {
  try {
    work();
  } catch (...) {
    std::remove(path.c_str());
    throw;
  }
}

class PosixFileSystem final : public FileSystem {
 public:
  std::unique_ptr<File> open(const Path& file, bool direct) override {
    // Without O_NONBLOCK, a named pipe in a file's place would hang the caller.
    return std::make_unique<PosixFile>(file, O_RDONLY | O_NONBLOCK | (direct ? O_DIRECT : 0),
                                       direct ? "open for direct reads" : "open");
  }

  std::unique_ptr<File> create(const Path& file) override {
    return std::make_unique<PosixFile>(file, O_RDWR | O_CREAT | O_TRUNC, "create");
  }

  // These two create with private permissions, so that nobody whom the model excludes can open the
  // result meanwhile. They refuse a symbolic link, since root would change the owner of its target.

  std::unique_ptr<File> create_like(const Path& file, const Path& model) override {
    auto made = std::make_unique<PosixFile>(file, O_RDWR | O_CREAT | O_TRUNC | O_NOFOLLOW, "create",
                                            S_IRUSR | S_IWUSR);
    removing_on_failure(file, [&] { made->take_access_of(model); });
    return made;
  }

  bool create_directory_like(const Path& directory, const Path& model) override {
    if (!make_directory(directory, S_IRWXU)) return false;
    removing_on_failure(directory, [&] {
      PosixFile(directory, O_RDONLY | O_DIRECTORY | O_NOFOLLOW, "open").take_access_of(model);
    });
    return true;
  }

  std::unique_ptr<File> lock(const Path& path) override { return lock_in_this_process(path); }
  bool is_locked(const Path& file) override { return is_locked_by_anyone(file); }

  bool create_directory(const Path& directory) override { return make_directory(directory, 0777); }

  std::vector<std::string> list(const Path& directory) override {
    std::vector<std::string> names;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(directory, error), end; !error && entry != end;
         entry.increment(error)) {
      names.push_back(entry->path().filename());
    }
    if (error) throw_system_error("list", directory, error.value());
    std::ranges::sort(names);
    return names;
  }

  void sync_directory(const Path& directory) override {
    PosixFile(directory, O_RDONLY | O_DIRECTORY, "sync").sync();
  }

  void rename(const Path& from, const Path& to) override {
    if (std::rename(from.c_str(), to.c_str()) < 0) throw_system_error("rename", from);
  }

  void remove(const Path& path) override {
    if (std::remove(path.c_str()) == 0) return;
    if (errno != EBUSY) throw_system_error("remove", path);
    throw Error(ErrorKind::Busy, fmt::format("cannot remove {}: it is in use", path.string()));
  }
};

}  // namespace

File::~File() = default;

size_t File::read(uint64_t offset, std::span<std::byte> into) {
  const ReadTimer timer;
  size_t done = 0;
  while (done < into.size()) {
    const size_t got = read_some(offset + done, into.subspan(done));
    if (got == 0) break;
    done += got;
  }
  return done;
}

void File::read_batch(std::span<ReadRequest> requests) {
  for (ReadRequest& request : requests) request.got = read(request.offset, request.into);
}

void File::write(uint64_t offset, std::span<const std::byte> bytes) {
  for (size_t done = 0; done < bytes.size();)
    done += write_some(offset + done, bytes.subspan(done));
}

FileSystem::~FileSystem() = default;

std::unique_ptr<File> FileSystem::create_like(const Path& file, const Path&) {
  return create(file);
}

bool FileSystem::is_locked(const Path& /*file*/) { return false; }

bool FileSystem::create_directory_like(const Path& directory, const Path&) {
  return create_directory(directory);
}

FileSystem& FileSystem::real() {
  static auto* const files = new PosixFileSystem;  // never destroyed: static objects may use it
  return *files;
}

}  // namespace kith::storage
