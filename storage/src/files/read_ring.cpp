#include "storage/src/files/read_ring.h"

#include <liburing.h>
#include <sys/uio.h>

#include <algorithm>
#include <array>
#include <optional>
#include <thread>

#include "storage/src/base/home_process.h"
#include "storage/src/base/read_timer.h"

namespace kith::storage {
namespace {

/// Requests that follow one another in the file. The device serves them as one.
using Run = std::span<ReadRequest>;

Run first_run(std::span<ReadRequest> requests) {
  size_t size = 1;
  while (size < requests.size() &&
         requests[size].offset == requests[size - 1].offset + requests[size - 1].into.size()) {
    ++size;
  }
  return requests.first(size);
}

/// One thread's ring. Nothing is in flight between its calls.
class ReadRing {
 public:
  static constexpr size_t kEntries = 128;

  ReadRing() : is_open_(io_uring_queue_init(kEntries, &ring_, 0) == 0) {}
  ~ReadRing() { close(); }
  ReadRing(const ReadRing&) = delete;
  ReadRing& operator=(const ReadRing&) = delete;

  /// After a fork, the queues are still the parent's.
  bool is_inherited() const { return home_.is_inherited(); }

  /// Takes up to kEntries.
  void read(int descriptor, std::span<ReadRequest> requests) {
    if (!is_open_) return;
    std::array<iovec, kEntries> buffers;
    std::ranges::transform(requests, buffers.begin(), [](const ReadRequest& request) {
      return iovec{request.into.data(), request.into.size()};
    });
    std::array<Run, kEntries> runs;
    unsigned wanted = 0;
    for (size_t first = 0; first < requests.size(); ++wanted) {
      Run& run = runs[wanted] = first_run(requests.subspan(first));
      io_uring_sqe* entry = io_uring_get_sqe(&ring_);
      io_uring_prep_readv(entry, descriptor, &buffers[first], static_cast<unsigned>(run.size()),
                          run.front().offset);
      io_uring_sqe_set_data(entry, &run);
      first += run.size();
    }
    io_uring_submit_and_wait(&ring_, wanted);
    const unsigned refused = io_uring_sq_ready(&ring_);
    for (unsigned in_flight = wanted - refused; in_flight > 0; --in_flight) finish_one();
    // Entries that were not submitted would go with the next batch, and write into reused memory.
    if (refused > 0) close();
  }

 private:
  /// The kernel writes into the run's memory until this returns, so no failure ends the wait.
  void finish_one() {
    io_uring_cqe* done = nullptr;
    while (io_uring_wait_cqe(&ring_, &done) != 0) std::this_thread::yield();
    auto left = static_cast<size_t>(std::max(done->res, 0));
    for (ReadRequest& request : *static_cast<Run*>(io_uring_cqe_get_data(done))) {
      request.got = std::min(left, request.into.size());
      left -= request.got;
    }
    io_uring_cqe_seen(&ring_, done);
  }

  void close() {
    if (is_open_) io_uring_queue_exit(&ring_);
    is_open_ = false;
  }

  io_uring ring_{};
  bool is_open_;
  HomeProcess home_;
};

}  // namespace

void read_through_ring(int descriptor, std::span<ReadRequest> requests) {
  const ReadTimer timer;
  thread_local std::optional<ReadRing> ring;
  if (!ring || ring->is_inherited()) ring.emplace();
  for (ReadRequest& request : requests) request.got = 0;
  while (!requests.empty()) {
    const size_t size = std::min(requests.size(), ReadRing::kEntries);
    ring->read(descriptor, requests.first(size));
    requests = requests.subspan(size);
  }
}

}  // namespace kith::storage
