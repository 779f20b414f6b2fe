#pragma once

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// The volumes within two cells of `start` that links reach while leading away from it, and so lie on its
/// side of any wall and of any jump in the coefficient. The first is `start`.
void same_side(const Fluxes& fluxes, const Volume& start, std::vector<Volume>& out);

/// The row of a piece with a given value on its boundary. It gives the piece's value from the data around,
/// and is scaled to stand for the condition, as a ghost's row is:
///   terms . u = source f + the sum of weight g
struct ImposedRow {
  struct Datum {
    Index node;
    const Facet* facet;
    BoundaryPoint point;
    double weight;
  };

  std::vector<RowTerm> terms;  ///< the piece's own comes first
  double source = 0;
  std::vector<Datum> data;
};

/// The grid's flags must be final.
ImposedRow imposed_row(const Fluxes& fluxes, const Volume& volume);

}  // namespace ghostmg::detail
