#pragma once

#include <stop_token>

namespace kith::python {

/// While it lives, Ctrl-C requests a stop as well as calling the handler that was there before.
/// Python runs its own handlers only between bytecodes, and so never during a call into Kith.
/// One at a time counts: make it on the main thread, which is the one that Python interrupts.
class StopOnInterrupt {
 public:
  explicit StopOnInterrupt(const std::stop_source& stop);
  StopOnInterrupt(const StopOnInterrupt&) = delete;
  StopOnInterrupt& operator=(const StopOnInterrupt&) = delete;
  ~StopOnInterrupt();

 private:
  bool installed_ = false;
};

}  // namespace kith::python
