#pragma once

#include <ghostmg/core/grid/array.hpp>

namespace ghostmg::detail {

/// Rows of a weighted graph, one colour's worth: (A u)_i = diagonal u_i - sum of weight u_column.
struct GraphRows {
  Array<int> target;
  Array<int> first;
  Array<int> column;
  Array<float> weight;
  Array<double> diagonal;  ///< zero for a vertex with no edge and no sink, whose value stays zero
};

/// Gauss-Seidel: no two of the rows may be joined.
void relax_graph(const GraphRows& a, const Array<double>& f, const Array<double>& u);

/// r = f - A u.
void graph_defect(const GraphRows& a, const Array<double>& f, const Array<double>& u, const Array<double>& r);

}  // namespace ghostmg::detail
