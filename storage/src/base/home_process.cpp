#include "storage/src/base/home_process.h"

#include <fmt/format.h>
#include <pthread.h>

#include "kith/error.h"

namespace kith {
namespace {

/// Unlike a process id, this takes no system call to read, and no descendant has the same. It
/// changes only while a new child has one thread.
uint64_t forks_behind_this_process = 0;

}  // namespace

HomeProcess::HomeProcess() : forks_(forks_behind_this_process) {
  [[maybe_unused]] static const bool is_counting = [] {
    if (::pthread_atfork(nullptr, nullptr, [] { ++forks_behind_this_process; }) == 0) return true;
    throw std::bad_alloc();
  }();
}

bool HomeProcess::is_inherited() const { return forks_ != forks_behind_this_process; }

void HomeProcess::require(std::string_view what) const {
  if (!is_inherited()) return;
  throw Error(ErrorKind::InvalidArgument,
              fmt::format("this {0} belongs to the process that opened it, and this one is a fork "
                          "of that: open the {0} after the fork, in the process that is to use it",
                          what));
}

}  // namespace kith
