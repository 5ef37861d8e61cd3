#include "storage/src/base/workers.h"
#include <sched.h>
#include <array>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <fstream>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "storage/src/base/failures.h"

namespace kith {
namespace {

/// Under a limit on the address space, threads may take half of what is left. If they took it all,
/// the next allocation could fail inside RocksDB or the C library, which abort.
unsigned threads_that_fit(unsigned wanted) {
  constexpr uint64_t kStackAndHeap = uint64_t{8 + 64} << 20;  // what glibc reserves for a thread
  rlimit limit{};
  if (wanted == 1 || getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
    return wanted;
  }
  uint64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const uint64_t used = std::min<uint64_t>(pages * sysconf(_SC_PAGESIZE), limit.rlim_cur);
  return std::min<uint64_t>(wanted, 1 + (limit.rlim_cur - used) / 2 / kStackAndHeap);
}

}  // namespace

Workers::Workers(unsigned threads, std::stop_token stop, Progress progress)
    : threads_(threads_that_fit(threads > 0 ? threads : usable_cores())),
      stop_(std::move(stop)),
      progress_(std::move(progress)) {}

void Workers::run(size_t tasks, const std::function<void(size_t, unsigned)>& work) const {
  std::atomic<size_t> next = 0;
  std::mutex failure_mutex;
  std::exception_ptr failure;
  const auto drain = [&](unsigned thread) {
    try {
      for (size_t task = next++; task < tasks; task = next++) {
        check_stop();
        work(task, thread);
      }
    } catch (...) {
      next = tasks;
      const std::scoped_lock lock(failure_mutex);
      if (!failure) failure = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> others;
    for (unsigned thread = 1; thread < std::min<size_t>(threads_, tasks); ++thread) {
      try {
        others.emplace_back(drain, thread);
      } catch (const std::system_error&) {
        break;  // fewer threads give the same result
      }
    }
    drain(0);
  }
  if (failure) std::rethrow_exception(failure);
}

void Workers::check_stop() const { storage::check_stop(stop_); }

void Workers::report(std::string_view stage, double done) const {
  check_stop();
  if (progress_) progress_(stage, done);
}

unsigned usable_cores() {
  // The kernel refuses a mask that is smaller than its own, which has at most 8,192 bits.
  std::array<cpu_set_t, 8192 / CPU_SETSIZE> mask{};
  if (::sched_getaffinity(0, sizeof mask, mask.data()) < 0) return 1;
  return static_cast<unsigned>(CPU_COUNT_S(sizeof mask, mask.data()));
}

}  // namespace kith
