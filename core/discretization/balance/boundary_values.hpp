#pragma once

#include <ghostmg/core/discretization/balance/rows.hpp>

namespace ghostmg::detail {

/// The solution on a facet.
struct FacetValues {
  int condition;
  double area;
  double u;     ///< NaN where no unknown is near
  double flux;  ///< the integral of beta du/dn over the facet
};
using FacetVisitor = std::function<void(const FacetValues&)>;

/// Reads the boundary's values and fluxes off the discrete balance. Where a value is given, the flux is what
/// the piece's balance leaves over, so all fluxes add up to the source whatever row the piece has.
class BoundaryValues {
 public:
  /// `u` and `source`, which may be empty, are by entry and cover the margin.
  BoundaryValues(const Fluxes& fluxes, const Array<double>& u, const Array<double>& source,
                 const PieceSources& sources, const BoundaryData& data)
      : fluxes_(fluxes), u_(u), source_(source), sources_(sources), data_(data) {}

  void visit(int piece, const FacetVisitor& visitor);

 private:
  double applied() const;
  double bulk_residual(const Volume& volume) const;
  Point gradient(const Volume& volume, const std::vector<FacetValues>& values) const;

  const Fluxes& fluxes_;
  const Array<double>& u_;
  const Array<double>& source_;
  const PieceSources& sources_;
  const BoundaryData& data_;
  std::vector<RowTerm> terms_;
  std::vector<FacetValues> values_;
};

}  // namespace ghostmg::detail
