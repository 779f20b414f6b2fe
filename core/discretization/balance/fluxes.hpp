#pragma once

#include <ghostmg/core/discretization/balance/cell_fields.hpp>
#include <ghostmg/core/kernels/sparse_rows.hpp>

namespace ghostmg::detail {

/// Whether a condition acts like a given value on this grid, so that a row imposes it and no balance is kept.
/// A Robin condition does once k h / beta passes 1/2: the wall's value follows from a node's by dividing by
/// 1 + k d / beta, and a ghost's distance d can be -0.87 h. On the box's faces d is zero.
inline bool is_imposed(const BoundaryPoint& point, double beta, const Conditions& conditions) {
  if (point.is_dirichlet()) return true;
  return point.k > 0 && point.surface < conditions.face(0) &&
         point.k * norm(times(point.normal, conditions.lattice().h)) > 0.5 * beta;
}

/// The fluxes of the balance scheme, as weights on the unknowns. The solver's rows and the reported fluxes
/// are both sums of these. They are per Lattice::largest_volume.
class Fluxes {
 public:
  Fluxes(const LocalGrid& grid, const Pieces& pieces, const Coefficients& coefficients,
         const Conductivities& conductivities, const Conditions& conditions, const Domain& domain)
      : grid(grid),
        pieces(pieces),
        coefficients(coefficients),
        conductivities(conductivities),
        conditions(conditions),
        domain(domain),
        inverse_squares_(over({1, 1, 1}, times(grid.lattice.h, grid.lattice.h))) {}

  const LocalGrid& grid;
  const Pieces& pieces;
  const Coefficients& coefficients;
  const Conductivities& conductivities;
  const Conditions& conditions;
  const Domain& domain;

  /// For work that evaluates the conditions.
  Threads threads() const { return conditions.threads(domain); }

  double size(const Volume& volume) const {
    if (volume.piece == Volume::whole) return grid.lattice.volume(volume.node);
    const Piece& piece = pieces.all()[volume.piece];
    return piece.volume * grid.lattice.volume(volume.node, piece.centroid[0]);
  }
  /// How reliable a volume's value is, from 0 to 1. A sliver's balance fixes its value only through
  /// small apertures, so that a small error in them, harmless to the fluxes, moves it far.
  double reliability(const Volume& volume) const {
    if (volume.piece == Volume::whole || (grid.flags(volume.entry) & flag::inside) != 0) return 1;
    const double share = std::min(1.0, pieces.all()[volume.piece].volume / sound_volume);
    return share * share;
  }
  double area(const Index& node, const Facet& facet) const;
  double area(const Index& node, const Contact& contact) const {
    return area(node, contact.area, contact.offset);
  }
  /// What a volume's balance is divided by, beside the row scale, so that it reads like a bulk row.
  double row_weight(const Index& node) const { return grid.lattice.row_weight(node); }
  /// The two-point flux through a link is this times beta times the difference of the values.
  double shape_factor(const Volume& from, const Link& link) const {
    const int a = axis_of(link.direction);
    return link.aperture *
           grid.lattice.volume(from.node, a == 0 ? 0.5 * side_of(link.direction) : link.centroid[0]) *
           inverse_squares_[a];
  }

  bool is_imposed(const Volume& volume, const Facet& facet) const {
    return detail::is_imposed(facet.point, coefficients.beta_across(volume.entry, facet.point.normal),
                              conditions);
  }
  bool is_imposed(const Volume& volume) const;

  /// Appends the weights of the flux out through all of a volume's links.
  void add_outflow(const Volume& volume, std::vector<RowTerm>& terms) const;
  /// The same for one of them.
  void add_outflow(const Volume& volume, const Link& link, std::vector<RowTerm>& terms) const;
  /// For each axis, the shape factors of the upper links less those of the lower.
  Point net_opening(const Volume& volume) const;
  /// Appends the weights of the flux that a uniform gradient drives out through such an opening.
  void add_net_outflow(const Volume& volume, const Point& opening, std::vector<RowTerm>& terms) const;
  /// Whether `add_value` finds all the derivatives that it needs.
  bool reaches(const Volume& volume, const Point& offset) const;
  /// Appends `factor` times the weights of the derivative along an axis, per cell; nothing if it has no link
  /// there.
  void add_slope(const Volume& volume, int axis, double factor, double towards,
                 std::vector<RowTerm>& terms) const;

  /// Appends `factor` times the weights of the value at a point `offset` cells from the node.
  void add_value(const Volume& volume, const Point& offset, double factor, std::vector<RowTerm>& terms) const;

  /// The same, less the node's own value.
  void add_change(const Volume& volume, const Point& offset, double factor,
                  std::vector<RowTerm>& terms) const;

  /// For a facet that is not imposed. With U the value carried along the wall from the node to below the
  /// facet, and d the distance from there to the wall:
  ///   beta du/dn = (g - k U) / (1 + k d / beta)        u = U + d du/dn
  struct Wall {
    double gain;   ///< 1 / (1 + k d / beta)
    double depth;  ///< d / beta
    Point below;   ///< where U is taken, in cells from the node
  };
  Wall wall(const Volume& volume, const Facet& facet) const;

  /// Whether the given value may jump on a facet; and g there, as a mean if so or if it is a flux through a
  /// curved surface, and else at `point`.
  bool value_may_jump(const Index& node, const Facet& facet) const;
  double value(const Index& node, const Facet& facet, const BoundaryPoint& point,
               const BoundaryData& data) const;

 private:
  /// Of a cell; a smaller piece is a sliver.
  static constexpr double sound_volume = 0.25;
  /// In cells: the hair by which the cells' faces are offset.
  static constexpr double negligible_way = 1e-7;

  double area(const Index& node, double size, const Point& offset) const;
  bool is_sliver(const Volume& volume) const {
    return volume.piece != Volume::whole && pieces.all()[volume.piece].volume < sound_volume;
  }

  bool is_closed(const Volume& volume) const {
    return volume.piece == Volume::whole || pieces.all()[volume.piece].closed;
  }

  struct Pair {
    Volume lower;
    Volume upper;
    double aperture;
  };
  double curved_mean(const Index& node, const Facet& facet, const BoundaryData& data) const;
  /// The link whose difference stands for the derivative along an axis, with the volume that it starts from.
  std::optional<std::pair<Volume, Link>> slope_link(const Volume& volume, int axis, double towards) const;
  std::optional<Pair> beside(const Pair& pair, int axis, int direction) const;

  Point inverse_squares_;  ///< of the spacings
};

}  // namespace ghostmg::detail
