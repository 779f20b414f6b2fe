#pragma once

// The module ghostmg._core. It is private to the package, which checks the arguments; _core.pyi describes it.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <string>

#include "team.hpp"

namespace ghostmg::python {

/// Other Python threads run while the library works or waits for other ranks.
template <class Work>
auto without_gil(const Work& work) {
  const nb::gil_scoped_release released;
  return work();
}
using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

inline std::string string_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

void bind_job(nb::module_& module);

}  // namespace ghostmg::python
