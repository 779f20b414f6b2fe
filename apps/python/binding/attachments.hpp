#pragma once

// NumPy arrays and Python functions as the library takes them. None of these keeps its Python object alive.

#include <nanobind/ndarray.h>

#include <cstdint>
#include <utility>
#include <vector>

#include "deck/attachment.hpp"
#include "team.hpp"

namespace ghostmg::python {

/// The index of a block's first node, and its values, both in z y x order. The strides may be any.
using NumpyBlock = std::pair<std::vector<int>, nb::ndarray<const double, nb::device::cpu>>;

/// It points into the arrays. Whoever writes through it must know that they are writable.
cli::Attachment spread_array(const std::vector<NumpyBlock>& blocks);

/// read(lower, upper) gives the values of a box as contiguous doubles; the corners are in x y z order.
/// `team` must outlive the last use of the result, as in the next.
cli::Attachment whole_array(Team& team, nb::handle read, std::vector<std::int64_t> shape);

/// evaluate(dimension, points, normals) gives the values as contiguous doubles. It gets the bytes of three
/// doubles for each point, and for each normal if there are any.
cli::Attachment point_function(Team& team, nb::handle evaluate);

}  // namespace ghostmg::python
