// Letting go of the GIL and taking it again. Once the interpreter is ending, CPython ends a daemon
// thread that asks for the GIL by unwinding its stack. That aborts the process in a destructor, and
// anywhere else frees Python's objects without the GIL. So such a thread sleeps here for ever.
#pragma once

#include <Python.h>
#include <unistd.h>

namespace kith::python {

[[noreturn]] inline void sleep_until_exit() {
  for (;;) pause();
}

/// `call` asks for the GIL, or runs Python's code. It may hold nothing that needs the GIL to go.
template <typename Call>
auto unless_exiting(const Call& call) noexcept {
  try {
    return call();
  } catch (...) {  // Python's C code throws nothing, so this is the unwinding
    sleep_until_exit();
  }
}

class ReleasedGil {
 public:
  ReleasedGil() : thread_(PyEval_SaveThread()) {}
  ~ReleasedGil() {
    unless_exiting([this] { PyEval_RestoreThread(thread_); });
  }
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;

 private:
  PyThreadState* thread_;
};

/// For any thread, Kith's own too.
class HeldGil {
 public:
  HeldGil() {
    if (Py_IsInitialized() == 0) sleep_until_exit();
    state_ = unless_exiting(PyGILState_Ensure);
  }
  ~HeldGil() { PyGILState_Release(state_); }
  HeldGil(const HeldGil&) = delete;
  HeldGil& operator=(const HeldGil&) = delete;

 private:
  PyGILState_STATE state_;
};

}  // namespace kith::python
