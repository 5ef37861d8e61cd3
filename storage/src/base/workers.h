#pragma once

#include <cstddef>
#include <functional>
#include <stop_token>
#include <string_view>

namespace kith {

/// The threads, the progress callback and the stop token of a long job. No result may depend on the
/// number of threads.
class Workers {
 public:
  /// Gets a stage's name and the share of it that is done, one call at a time.
  using Progress = std::function<void(std::string_view stage, double done)>;

  /// 0 threads means one for each core. There are fewer where a limit on memory leaves no room.
  explicit Workers(unsigned threads = 0, std::stop_token stop = {}, Progress progress = {});

  unsigned threads() const { return threads_; }

  /// Calls work(task, thread) for each task below `tasks`, handed out in ascending order, with
  /// `thread` below threads(). It checks for a stop between tasks and rethrows the first exception.
  void run(size_t tasks, const std::function<void(size_t task, unsigned thread)>& work) const;

  /// Throws ErrorKind::Cancelled after a stop. Long loops call it every few milliseconds.
  void check_stop() const;
  void report(std::string_view stage, double done) const;

 private:
  unsigned threads_;
  std::stop_token stop_;
  Progress progress_;
};

/// Counts the cores in this thread's affinity mask. The result is at least 1.
unsigned usable_cores();

}  // namespace kith
