#include "kith/storage/file_system.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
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
#include "storage/src/files/read_ring.h"

namespace kith::storage {
namespace {

using Path = FileSystem::Path;

[[noreturn]] void throw_system_error(std::string_view action, const Path& path, int code = errno) {
  throw Error(code == ENOENT || code == ENOTDIR ? ErrorKind::NotFound : ErrorKind::Io,
              fmt::format("cannot {} {}: {}", action, path.string(),
                          std::generic_category().message(code)));
}

template <class Call>
auto uninterrupted(Call call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

class PosixFile final : public File {
 public:
  PosixFile(const Path& path, int flags, std::string_view action)
      : path_(path),
        direct_((flags & O_DIRECT) != 0),
        is_directory_((flags & O_DIRECTORY) != 0),
        fd_(uninterrupted([&] { return ::open(path.c_str(), flags | O_CLOEXEC, 0666); })) {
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

  bool try_lock() {
    if (uninterrupted([&] { return ::flock(fd_, LOCK_EX | LOCK_NB); }) == 0) return true;
    if (errno != EWOULDBLOCK) throw_system_error("lock", path_);
    return false;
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

  std::unique_ptr<File> lock(const Path& directory) override {
    auto held = std::make_unique<PosixFile>(directory, O_RDONLY | O_DIRECTORY, "lock");
    return held->try_lock() ? std::move(held) : nullptr;
  }

  bool create_directory(const Path& directory) override {
    if (::mkdir(directory.c_str(), 0777) == 0) return true;
    if (errno != EEXIST) throw_system_error("create", directory);
    return false;
  }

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
    if (std::remove(path.c_str()) < 0) throw_system_error("remove", path);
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

FileSystem& FileSystem::real() {
  static auto* const files = new PosixFileSystem;  // never destroyed: static objects may use it
  return *files;
}

}  // namespace kith::storage
