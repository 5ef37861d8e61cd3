#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>
#include <utility>

#include "storage/src/layout/model/text.h"
#include "tools/import/src/bytes/bytes.h"

namespace kith::input {
namespace {

class FileSource final : public ByteSource {
 public:
  FileSource(const std::filesystem::path& path, const Workers& workers, std::string stage)
      : name_(shown_path(path)),
        workers_(workers),
        stage_(std::move(stage)),
        // Without O_NONBLOCK, opening a named pipe waits for its writer and cannot be stopped.
        descriptor_(path == "-" ? ::fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                : ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
    if (descriptor_ < 0) fail("open");
    struct stat status = {};
    if (::fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
  }
  ~FileSource() override { ::close(descriptor_); }

  size_t read(char* into, size_t size) override {
    constexpr int kWaitMilliseconds = 20;
    for (;;) {
      workers_.check_stop();
      pollfd request = {.fd = descriptor_, .events = POLLIN};
      const int ready = ::poll(&request, 1, kWaitMilliseconds);
      if (ready < 0 && errno != EINTR) fail("read");
      if (ready <= 0) continue;
      const ssize_t got = ::read(descriptor_, into, size);
      if (got >= 0) {
        advance(got);
        return static_cast<size_t>(got);
      }
      if (errno != EINTR && errno != EAGAIN) fail("read");
    }
  }

 private:
  void advance(off_t bytes) {
    constexpr off_t kReportEvery = off_t{1} << 20;
    position_ += bytes;
    if (position_ - reported_ < kReportEvery) return;
    reported_ = position_;
    const double done = size_ > 0 ? static_cast<double>(position_) / static_cast<double>(size_) : 0;
    workers_.report(stage_, std::min(done, 1.0));
  }

  [[noreturn]] void fail(std::string_view action) const {
    const int code = errno;
    throw Error(
        code == ENOENT ? ErrorKind::NotFound : ErrorKind::Io,
        fmt::format("cannot {} {}: {}", action, name_, std::generic_category().message(code)));
  }

  std::string name_;
  const Workers& workers_;
  std::string stage_;
  int descriptor_;
  off_t size_ = 0;
  off_t position_ = 0;
  off_t reported_ = 0;
};

class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(std::string_view bytes) : bytes_(bytes) {}

  size_t read(char* into, size_t size) override {
    const size_t copied = bytes_.copy(into, size);
    bytes_.remove_prefix(copied);
    return copied;
  }

 private:
  std::string_view bytes_;
};

}  // namespace

std::unique_ptr<ByteSource> file_source(const std::filesystem::path& path, const Workers& workers,
                                        std::string stage) {
  return std::make_unique<FileSource>(path, workers, std::move(stage));
}

std::unique_ptr<ByteSource> memory_source(std::string_view bytes) {
  return std::make_unique<MemorySource>(bytes);
}

std::string shown_path(const std::filesystem::path& path) {
  if (path == "-") return "standard input";
  const bool plain = std::ranges::all_of(path.native(), [](unsigned char c) { return c >= ' '; });
  return plain ? path.native() : quote(path.native());
}

size_t Buffered::read(char* into, size_t size) {
  if (begin_ == end_) return ended_ ? 0 : source_->read(into, size);
  const size_t copied = held().copy(into, size);
  skip(copied);
  return copied;
}

std::string_view Buffered::peek(size_t size) {
  if (ended_ || end_ - begin_ >= size) return held();
  if (begin_ > 0) std::memmove(bytes_.data(), bytes_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  while (end_ < size && !ended_) {
    // Growing by steps keeps small files cheap.
    constexpr size_t kFirstStep = 4096;
    if (end_ == bytes_.size()) bytes_.resize(std::min(size, std::max(kFirstStep, 4 * end_)));
    const size_t got = source_->read(bytes_.data() + end_, bytes_.size() - end_);
    end_ += got;
    ended_ = got == 0;
  }
  return held();
}

}  // namespace kith::input
