#include "engine/src/watch/doorbell.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <string>
#include <system_error>

#include "kith/error.h"

namespace kith::watch {
namespace {

// The longest waits in seconds, with inotify and where the system has none to spare.
constexpr double kLongestWait = 1;
constexpr double kLongestDeafWait = 0.02;

int open_event_counter() {
  const int file = ::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (file >= 0) return file;
  throw Error(ErrorKind::Io, "cannot wait for commits: " + std::generic_category().message(errno));
}

}  // namespace

Doorbell::Doorbell()
    : rings_(open_event_counter()), writes_(::inotify_init1(IN_CLOEXEC | IN_NONBLOCK)) {}

Doorbell::~Doorbell() {
  ::close(rings_);
  if (writes_ >= 0) ::close(writes_);
}

// The watch on an earlier generation ends when its folder is removed.
void Doorbell::listen_to(const std::filesystem::path& directory,
                         const std::filesystem::path& generation) {
  hears_writes_ = ::inotify_add_watch(writes_, directory.c_str(), IN_MOVED_TO) >= 0 &&
                  ::inotify_add_watch(writes_, generation.c_str(), IN_MODIFY | IN_MOVED_TO) >= 0;
}

void Doorbell::ring() const { ::eventfd_write(rings_, 1); }

void Doorbell::clear() const {
  eventfd_t rings = 0;
  ::eventfd_read(rings_, &rings);
  std::array<char, 4096> events{};
  while (writes_ >= 0 && ::read(writes_, events.data(), events.size()) > std::ssize(events) / 2) {
  }
}

void Doorbell::wait(std::optional<double> seconds) const {
  const double longest = hears_writes_ ? kLongestWait : kLongestDeafWait;
  const double wait = std::min(seconds.value_or(longest), longest);
  std::array<pollfd, 2> files{
      {{.fd = rings_, .events = POLLIN}, {.fd = writes_, .events = POLLIN}}};
  ::poll(files.data(), files.size(), static_cast<int>(std::ceil(1000 * wait)));
}

}  // namespace kith::watch
