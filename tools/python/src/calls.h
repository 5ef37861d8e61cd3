// What every call from Python needs: the GIL let go, Ctrl-C heard, and errors as exceptions.
#pragma once

#include <pybind11/pybind11.h>
#include <unistd.h>

#include <exception>
#include <functional>
#include <optional>
#include <string_view>

#include "kith/error.h"
#include "tools/python/src/gil.h"
#include "tools/python/src/interrupt.h"

namespace kith::python {

namespace py = pybind11;

inline py::object exception_for(const Error& error) {
  return py::module_::import("kith.errors").attr("_create")(error.code(), py::bytes(error.what()));
}

inline void translate_error(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(std::move(thrown));
  } catch (const Error& error) {
    const py::object exception = exception_for(error);
    PyErr_SetObject(py::type::of(exception).ptr(), exception.ptr());
  }
}

inline void run_signal_handlers() {
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

/// Runs `work` without the GIL. Ctrl-C stops it, and then raises whatever Python's handler raises.
template <typename Work>
auto interruptible(const Work& work) {
  std::stop_source stop;
  std::optional<decltype(work(stop))> result;
  std::exception_ptr failure;
  try {
    std::optional<StopOnInterrupt> guard;
    if (gettid() == getpid()) guard.emplace(stop);
    run_signal_handlers();  // for one that came before the guard
    const ReleasedGil released;
    result.emplace(work(stop));
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  run_signal_handlers();
  if (!result) std::rethrow_exception(failure);
  return std::move(*result);
}

using Progress = std::function<void(std::string_view stage, double done)>;

/// The same for work(stop, report), which reports to Python's `progress`. What that raises stops
/// the work, and is raised again.
template <typename Work>
auto with_progress(const py::object& progress, const Work& work) {
  return interruptible([&](std::stop_source& stop) {
    std::exception_ptr raised;
    const Progress report = [&](std::string_view stage, double done) {
      if (progress.is_none() || raised) return;
      const HeldGil held;
      const py::tuple arguments = py::make_tuple(stage, done);
      const auto result = py::reinterpret_steal<py::object>(
          unless_exiting([&] { return PyObject_CallObject(progress.ptr(), arguments.ptr()); }));
      if (result) return;
      raised = std::make_exception_ptr(py::error_already_set());
      stop.request_stop();
    };
    std::optional<decltype(work(stop.get_token(), report))> result;
    try {
      result = work(stop.get_token(), report);
    } catch (const Error&) {
      if (!raised) throw;
    }
    if (raised) std::rethrow_exception(raised);
    return std::move(*result);
  });
}

}  // namespace kith::python
