#pragma once

#include <ghostmg/core/discretization/balance/rows.hpp>

namespace ghostmg::detail {

/// The solution on a facet.
struct FacetValues {
  int condition = 0;
  double area = 0;
  double u = 0;     ///< NaN where no unknown is near
  double flux = 0;  ///< the integral of beta du/dn over the facet
  /// A cruder value of u, which takes no slope and so cannot overshoot; NaN if there is none.
  double bounded_u = u;
  int material = 0;
};
using FacetVisitor = std::function<void(const FacetValues&)>;

/// The solution on a part of an interface.
struct JointValues {
  int entry;                    ///< as in Contact
  std::array<int, 2> material;  ///< a, then b
  double area;
  double flux;    ///< that leaves a
  double source;  ///< that b gains beside it
  /// For each side: u as that side gives it, and as the other does through the interface's condition.
  std::array<double, 2> u;
  std::array<double, 2> implied_u;
  int surer;      ///< the side whose own value is the better known
  bool reliable;  ///< false for what may be a sliver that tangent planes left, whose flux gives no derivative
};
using JointVisitor = std::function<void(const JointValues&)>;

/// Reads the boundary's values and fluxes off the discrete balance. Where a value is given, the flux is what
/// the piece's balance leaves over, so all fluxes add up to the source whatever row the piece has.
class BoundaryValues {
 public:
  /// `u` and `source`, which may be empty, are by entry and cover the margin.
  BoundaryValues(const Fluxes& fluxes, const Array<double>& u, const Array<double>& source,
                 const PieceSources& sources, const BoundaryData& data)
      : fluxes_(fluxes), u_(u), source_(source), sources_(sources), data_(data) {}

  /// These append to `found`: for one piece, and for the pieces of one cell.
  void read_facets(int piece, std::vector<FacetValues>& found);
  void read_joints(const std::pair<int, int>& cell, std::vector<JointValues>& found);

 private:
  double extrapolated(const Volume& volume, const Point& offset);
  double bounded(const Volume& volume, double rise) const;
  void read_balanced(const Volume& volume);
  void read_imposed(const Volume& volume);
  double left_over(const Volume& volume);
  double bulk_residual(const Volume& volume) const;

  const Fluxes& fluxes_;
  const Array<double>& u_;
  const Array<double>& source_;
  const PieceSources& sources_;
  const BoundaryData& data_;
  std::vector<RowTerm> terms_;
  std::vector<FacetValues> values_;  ///< of the piece at hand
  std::vector<double> given_;        ///< g on its facets
};

}  // namespace ghostmg::detail
