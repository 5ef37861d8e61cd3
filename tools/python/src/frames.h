// Arrow's tables as they cross to and from Python, in the capsules of its PyCapsule interface.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "kith/inputs.h"

namespace kith::python {

namespace py = pybind11;

inline constexpr const char* kStreamCapsule = "arrow_array_stream";

/// Takes a kith._frames.Column.
inline ArrowColumn column_of(const py::handle& given) {
  ArrowColumn column(given.attr("name").attr("encode")().cast<std::string>(),
                     given.attr("format").cast<std::string>());
  column.metadata = given.attr("metadata").cast<decltype(column.metadata)>();
  const auto add_text = [](ArrowColumn& into, const py::handle& text) {
    if (PyBytes_Check(text.ptr())) return into.add_text(text.cast<std::string_view>());
    Py_ssize_t size = 0;
    const char* bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
    if (bytes == nullptr) throw py::error_already_set();
    into.add_text({bytes, static_cast<size_t>(size)});
  };
  const py::object values = given.attr("values");
  if (py::isinstance<py::bytes>(values)) {
    column.values = values.cast<std::string>();
    column.validity = given.attr("validity").cast<std::string>();
    column.length = given.attr("length").cast<int64_t>();
    return column;
  }
  for (const py::handle value : values.cast<py::list>()) {
    if (value.is_none()) {
      column.add_null();
    } else if (column.items.empty()) {
      add_text(column, value);
    } else {
      for (const py::handle item : value) add_text(column.items[0], item);
      column.end_list();
    }
  }
  return column;
}

inline py::capsule stream_of(const ArrowTable& table) {
  auto stream = std::make_unique<ArrowArrayStream>();
  table.export_to(stream.get());
  void (*const destroy)(PyObject*) = [](PyObject* capsule) {
    const std::unique_ptr<ArrowArrayStream> own(
        static_cast<ArrowArrayStream*>(PyCapsule_GetPointer(capsule, kStreamCapsule)));
    if (own->release != nullptr) own->release(own.get());
  };
  return py::capsule(stream.release(), kStreamCapsule, destroy);
}

/// Each of `frames` is a table's name, a name for messages, and a capsule.
inline void add_frames(Inputs& inputs, const py::list& frames) {
  for (const py::handle frame : frames) {
    const auto [table, name, capsule] =
        frame.cast<std::tuple<std::string, std::string, py::object>>();
    void* stream = PyCapsule_GetPointer(capsule.ptr(), kStreamCapsule);
    if (stream == nullptr) throw py::error_already_set();
    input_table(inputs, table).frames.emplace_back(static_cast<ArrowArrayStream*>(stream), name);
  }
}

inline void define_table(py::module_& module) {
  py::class_<ArrowTable>(module, "Table", py::module_local())
      .def(py::init([](const py::list& given) {
        std::vector<ArrowColumn> columns;
        for (const py::handle column : given) columns.push_back(column_of(column));
        return ArrowTable(std::move(columns));
      }))
      .def("__arrow_c_stream__", stream_of)
      .def_property_readonly("rows", &ArrowTable::rows)
      .def_property_readonly("names", [](const ArrowTable& self) {
        py::list names;
        for (const ArrowColumn& column : self.columns()) names.append(column.name);
        return names;
      });
}

}  // namespace kith::python
