#pragma once

#include <ghostmg/core/discretization/local_grid.hpp>
#include <ghostmg/core/kernels/stencil.hpp>

namespace ghostmg::detail {

/// The equation's coefficients on one level. Inside rows are the equation divided by `row_scale`.
struct Coefficients {
  double beta = 1;            ///< the constant, or the largest value
  double reaction = 0;        ///< the constant, or the smallest value
  Array<double> beta_at;      ///< on the host, by entry; empty if constant
  Array<double> reaction_at;  ///< likewise
  /// The coefficient along each of the grid's axes, of which `beta_at` is then the largest; empty if they are
  /// alike.
  std::vector<Array<double>> axis_beta_at{};
  bool constant_by_material = false;  ///< `beta_at` is one constant within each material

  bool is_isotropic() const { return axis_beta_at.empty(); }
  double beta_along(int entry, int axis) const {
    return axis < std::ssize(axis_beta_at) ? axis_beta_at[axis][entry] : beta_of(entry);
  }
  Point beta_by_axis(int entry) const {
    return {beta_along(entry, 0), beta_along(entry, 1), beta_along(entry, 2)};
  }
  /// n . beta n, for a unit vector n.
  double beta_across(int entry, const Point& n) const {
    return is_isotropic() ? beta_of(entry) : dot(n, times(beta_by_axis(entry), n));
  }
  /// beta n / (n . beta n): the direction along which the flux through a surface gives the derivative.
  Point conormal(int entry, const Point& n) const {
    return is_isotropic() ? n : (1 / beta_across(entry, n)) * times(beta_by_axis(entry), n);
  }

  double beta_of(int entry) const { return beta_at.empty() ? beta : beta_at[entry]; }
  double reaction_of(int entry) const { return reaction_at.empty() ? reaction : reaction_at[entry]; }

  double row_scale(const Lattice& lattice) const {
    double sum = 0;
    for (int a = 0; a < lattice.dim; ++a) sum += 2 * beta / (lattice.h[a] * lattice.h[a]);
    return sum;
  }
};

/// The weights of inside rows, one at a time, for the set-up.
class InsideRows {
 public:
  InsideRows(const LocalGrid& grid, const Coefficients& coefficients)
      : grid_(&grid), coefficients_(&coefficients), scale_(coefficients.row_scale(grid.lattice)) {}

  /// Of the link from `node` in `direction`, given the coefficient on it.
  double link(const Index& node, int direction, double beta) const {
    const double h = grid_->lattice.h[axis_of(direction)];
    return beta * grid_->lattice.metric(node, axis_of(direction), side_of(direction)) / (h * h * scale_);
  }
  /// Of the link to an inside node or a ghost.
  double link(const Index& node, int direction) const {
    const int a = axis_of(direction);
    return link(node, direction, 0.5 * (beta(node, a) + beta(neighbour(node, direction), a)));
  }
  double beta(const Index& node, int axis) const {
    return coefficients_->is_isotropic() ? beta(node)
                                         : coefficients_->beta_along(grid_->layout.find(node), axis);
  }
  double beta(const Index& node) const {
    return coefficients_->beta_at.empty() ? coefficients_->beta
                                          : coefficients_->beta_at[grid_->layout.find(node)];
  }
  double reaction(const Index& node) const {
    return coefficients_->reaction_of(grid_->layout.find(node)) / scale_;
  }
  /// Of a regular row.
  double diagonal(const Index& node) const;
  /// The coefficient's change over a cell at an inside node or a ghost, from its own side of the surface.
  Point beta_slope(const Index& node) const;
  /// The coefficient `offset` cells from such a node.
  double beta_near(const Index& node, const Point& offset) const;
  double scale() const { return scale_; }

 private:
  const LocalGrid* grid_;
  const Coefficients* coefficients_;
  double scale_;
};

/// Continues a coefficient linearly from the inside to the owned ghosts, so that it is never asked for
/// outside.
void extend_to_ghosts(const LocalGrid& grid, const Array<double>& beta);

template <class T>
Stencil<T> make_stencil(const LocalGrid& grid, const Coefficients& coefficients);

/// The owned unknowns, for sums and norms.
Runs<1> unknown_runs(const LocalGrid& grid);

/// The bulk kernel's form of a set of regular inside nodes.
Runs<4> stencil_runs(const LocalGrid& grid, const NodeSet& nodes);

}  // namespace ghostmg::detail
