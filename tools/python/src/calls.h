// What every call from Python needs: its arguments read, the GIL let go, a stop or Ctrl-C heard,
// and errors as exceptions.
#pragma once

#include <pybind11/pybind11.h>
#include <unistd.h>

#include <exception>
#include <list>
#include <optional>

#include "tools/python/src/gil.h"
#include "tools/python/src/interrupt.h"
#include "tools/service/options.h"

namespace kith::python {

namespace py = pybind11;
using formats::JsonValue;
using service::Call;

constexpr auto kSpelling = formats::Spelling::Keywords;

/// Takes None, a bool, a number, text as bytes, a dict or a list. Text in a str is a word, which is
/// read as the value of a flag is. kith/_arguments.py turns all else into these.
inline JsonValue value_of(const py::handle& object) {
  using Type = JsonValue::Type;
  if (object.is_none()) return {Type::Null, "null"};
  if (py::isinstance<py::bool_>(object))
    return {Type::Boolean, object.cast<bool>() ? "true" : "false"};
  if (py::isinstance<py::bytes>(object)) return {Type::String, object.cast<std::string>()};
  if (py::isinstance<py::str>(object)) {
    return {Type::Word, object.attr("encode")("utf-8", "surrogateescape").cast<std::string>()};
  }
  const bool is_dict = py::isinstance<py::dict>(object);
  if (!is_dict && !py::isinstance<py::list>(object)) return {Type::Number, py::str(object)};
  JsonValue value{is_dict ? Type::Object : Type::Array};
  for (const py::handle item : object) {
    value.items.push_back(is_dict ? value_of(object[item]) : value_of(item));
    if (is_dict) value.items.back().key = value_of(item).text;
  }
  return value;
}

template <class Request>
Request request_of(const py::dict& arguments, Request request = {}) {
  return service::read_options(value_of(arguments), std::move(request));
}

inline py::object exception_for(const Error& error) {
  return py::module_::import("kith.errors")
      .attr("_create")(error.code(), py::bytes(formats::spelt(error.what(), kSpelling)),
                       error.option());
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

/// Runs work(call) without the GIL. Each kith.Stop that is in force stops it. So does Ctrl-C, and
/// the call then raises whatever Python's handler raises. So does an exception of `progress`, which
/// is raised again unless the work has been done all the same.
template <typename Work>
auto run_call(const Work& work, const py::object& progress = py::none()) {
  std::stop_source stop;
  std::list<std::stop_callback<std::function<void()>>> links;
  for (const py::handle outer :
       py::module_::import("kith.stopping").attr("_in_force").attr("get")()) {
    links.emplace_back(outer.cast<std::stop_source&>().get_token(), [&] { stop.request_stop(); });
  }
  std::exception_ptr raised;
  Call call{kSpelling, stop.get_token()};
  if (!progress.is_none()) {
    call.progress = [&](std::string_view stage, double done) {
      if (raised) return;
      const HeldGil held;
      const py::tuple arguments = py::make_tuple(stage, done);
      const auto result = py::reinterpret_steal<py::object>(
          unless_exiting([&] { return PyObject_CallObject(progress.ptr(), arguments.ptr()); }));
      if (result) return;
      raised = std::make_exception_ptr(py::error_already_set());
      stop.request_stop();
    };
  }
  std::optional<decltype(work(call))> result;
  std::exception_ptr failure;
  try {
    std::optional<StopOnInterrupt> guard;
    if (gettid() == getpid()) guard.emplace(stop);
    run_signal_handlers();  // for one that came before the guard
    const ReleasedGil released;
    result.emplace(work(call));
  } catch (const std::exception&) {
    failure = std::current_exception();
  }
  run_signal_handlers();
  if (!result) std::rethrow_exception(raised ? raised : failure);
  return std::move(*result);
}

}  // namespace kith::python
