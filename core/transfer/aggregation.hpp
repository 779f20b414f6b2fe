#pragma once

#include <numeric>

#include <ghostmg/core/discretization/balance/fluxes.hpp>
#include <ghostmg/core/discretization/pointwise/irregular_rows.hpp>
#include <ghostmg/core/kernels/transfer.hpp>
#include <ghostmg/core/transfer/graph.hpp>

namespace ghostmg::detail {

/// A coarser level made by merging the connected nodes of each block of 2^d.
struct Aggregation {
  PageVector<Vertex> vertices;  ///< of the owned blocks and one layer more, whose sinks are incomplete
  PageVector<Edge> edges;       ///< from the owned blocks
  PageVector<int> parent;       ///< by fine entry, a position in `vertices`
  PageVector<float> share;      ///< of the parent's correction that the entry takes
  SparseRows<double> sums;      ///< gives each owned vertex its defect; targets are positions in `vertices`
  /// The owned vertices that are whole cubes of plain cells. They have no row in `sums`, nor their cells a
  /// `share`.
  std::vector<CubeRun> cubes;

  /// Of the owned vertices.
  double count() const {
    return std::accumulate(cubes.begin(), cubes.end(), static_cast<double>(sums.size()),
                           [](double sum, const CubeRun& run) { return sum + run.length; });
  }
};

/// The sinks of an irregular node, which only its owner can work out.
struct IrregularSinks {
  Index node;
  Sinks sinks;
};

std::vector<IrregularSinks> irregular_sinks(const LocalGrid& grid, const Coefficients& coefficients,
                                            const std::vector<IrregularRow>& rows, Crossings& crossings);

/// From a ghost-point level. `irregular` and the coefficients must cover the whole margin.
Aggregation aggregate(const LocalGrid& fine, const Coefficients& coefficients,
                      const std::vector<IrregularSinks>& irregular, const Index& ratio,
                      const IndexBox& owned);

Aggregation aggregate(const Fluxes& fine, const Index& ratio, const IndexBox& owned);
Aggregation aggregate(const Graph& fine, const Index& ratio, const IndexBox& owned);

}  // namespace ghostmg::detail
