#pragma once

#include <ghostmg/core/discretization/balance/joints.hpp>

namespace ghostmg::detail {

/// The sum of the weights' sizes is 7 for a quadratic extrapolated by a whole cell in 1D.
constexpr double largest_amplification = 8;

/// The row of a piece with a given value on its boundary. It gives the piece's value from the data around,
/// and is scaled to stand for the condition, as a ghost's row is:
///   terms . u = source f + the sum of weight g + the sum of the loads
struct ImposedRow {
  struct Datum {
    Index node;
    const Facet* facet;
    BoundaryPoint point;
    double weight;
    bool at_point = false;  ///< g is taken there even if it may jump on the facet
  };

  std::vector<RowTerm> terms;  ///< the piece's own comes first
  double source = 0;
  std::vector<Datum> data;
  std::vector<DataTerm> loads{};
};

/// The grid's flags must be final. `joints` are those of the piece's cell, with their fluxes.
ImposedRow imposed_row(const Fluxes& fluxes, const Volume& volume, std::span<const Joint> joints);

}  // namespace ghostmg::detail
