#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include <ghostmg/solver.hpp>

#include "plot/panel.hpp"

namespace ghostmg::cli {

/// A plane of nodes, thinned to about a picture's resolution, with its values on rank 0.
class Slice {
 public:
  /// Collective. The plane holds `node` and is normal to the axis `normal`. `problem` is the solver's, and
  /// must outlive the slice.
  Slice(const Solver& solver, const Problem& problem, Quantity quantity, int normal, int node);

  Panel panel(Canvas& canvas, int column, int row, const std::vector<std::string>& axes) const;
  /// Such as "z = 0.5"; empty unless the grid has three axes.
  std::string title(const std::vector<std::string>& axes) const;

  /// Colours the domain by colour(quantity, material), and draws its outline and the interfaces. The quantity
  /// is NaN where it has no value.
  void paint(const Panel& panel, const std::function<Colour(double, int)>& colour) const;
  /// The interfaces alone.
  void paint_interfaces(const Panel& panel) const;
  /// Calls visit(x, y, value, whether the node is in the domain) for the nodes that have a value.
  void for_each_value(const std::function<void(double, double, double, bool)>& visit) const;

 private:
  /// The four nodes around a point, as positions in the arrays, with their bilinear weights.
  struct Corners {
    std::array<std::size_t, 4> nodes;
    std::array<double, 4> weights;
  };
  static constexpr int outside = -1, any_material = -2;

  std::vector<double> gather(const Solver& solver, Quantity quantity) const;
  /// Along `axis`, of the nodes with this number.
  double coordinate(int axis, int node) const;
  Corners corners(double x, double y) const;
  /// Bilinear, from the nodes of `material`. A cell with one corner missing is taken as plane; further
  /// missing corners count as `missing`.
  double interpolate(const std::vector<double>& values, double x, double y, double missing,
                     int material = any_material) const;
  bool is_inside(double x, double y) const;
  int scanned_material(double x, double y) const;
  /// The material, or `outside`, at each pixel of the panel, row by row.
  std::vector<int> pixel_materials(const Panel& panel) const;
  void draw_interfaces(const Panel& panel, const std::vector<int>& materials) const;
  bool has_room_for_lines(const Panel& panel) const;

  const Problem* problem_;
  Grid grid_;
  int normal_, node_, across_, up_;
  int columns_;
  std::vector<int> rows_;
  std::vector<double> values_, inside_, level_;
  std::vector<double> material_;  ///< empty if the problem has none
};

/// Collective: the grid itself or, in 3D, a plane normal to each of z, y and x, through the domain's middle.
std::vector<Slice> take_slices(const Solver& solver, const Problem& problem, Quantity quantity);

/// Collective: calls visit(node, value) for this rank's nodes at which the quantity has a value.
void scan(const Solver& solver, Quantity quantity, const std::function<void(const Index&, double)>& visit);

}  // namespace ghostmg::cli
