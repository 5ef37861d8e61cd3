#include "storage/src/base/home_process.h"

#include <fmt/format.h>
#include <pthread.h>

#include "kith/error.h"

namespace kith {
namespace {

/// This identifies a process among its descendants, and unlike a process id it takes no system call
/// to read. It needs no lock, because it changes only while a new child has one thread.
uint64_t fork_depth = 0;

}  // namespace

HomeProcess::HomeProcess() : forks_(fork_depth) {
  [[maybe_unused]] static const bool is_counting = [] {
    if (::pthread_atfork(nullptr, nullptr, [] { ++fork_depth; }) == 0) return true;
    throw std::bad_alloc();
  }();
}

bool HomeProcess::is_inherited() const { return forks_ != fork_depth; }

void HomeProcess::require(std::string_view what) const {
  if (!is_inherited()) return;
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("this {0} belongs to the process that opened it, and this one is a fork "
                          "of that: open the {0} after the fork, in the process that is to use it",
                          what));
}

}  // namespace kith
