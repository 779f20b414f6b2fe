#pragma once

#include <functional>
#include <string>
#include <vector>

#include <ghostmg/solver.hpp>

#include "plot/panel.hpp"

namespace ghostmg::cli {

/// A plane of nodes, thinned to about a picture's resolution, with its values on rank 0.
class Slice {
 public:
  /// Collective. The plane holds `node` and is normal to the axis `normal`.
  Slice(const Solver& solver, Quantity quantity, int normal, int node);

  Panel panel(Canvas& canvas, int column, int row, const std::vector<std::string>& axes) const;
  /// Such as "z = 0.5"; empty unless the grid has three axes.
  std::string title(const std::vector<std::string>& axes) const;

  /// Colours the domain by the quantity, which is NaN where it has no value, and outlines it.
  void paint(const Panel& panel, const std::function<Colour(double)>& colour) const;
  /// Calls visit(x, y, value, whether the node is in the domain) for the nodes that have a value.
  void for_each_value(const std::function<void(double, double, double, bool)>& visit) const;

 private:
  std::vector<double> gather(const Solver& solver, Quantity quantity) const;
  /// Bilinear. A cell with one corner missing is taken as plane; further missing corners count as `missing`.
  double interpolate(const std::vector<double>& values, double x, double y, double missing) const;

  Grid grid_;
  int normal_, node_, across_, up_;
  int columns_;
  std::vector<int> rows_;
  std::vector<double> values_, inside_, level_;
};

/// Collective: the grid itself or, in 3D, a plane normal to each of z, y and x, through the domain's middle.
std::vector<Slice> take_slices(const Solver& solver, Quantity quantity);

/// Collective: calls visit(node, value) for this rank's nodes at which the quantity has a value.
void scan(const Solver& solver, Quantity quantity, const std::function<void(const Index&, double)>& visit);

}  // namespace ghostmg::cli
