// Integrals of fourth order over the domain and its boundary. A cut cell has Gauss points, at which a fit is
// read. A whole cell's integral is, in units of its volume,
//   F + the sum over its neighbours of (F_neighbour - F) / 24
// and the second term cancels between two whole cells.
#pragma once

#include <ghostmg/core/discretization/balance/smooth_surface.hpp>
#include <ghostmg/core/discretization/fourth_order/reconstruction.hpp>

namespace ghostmg::detail {

/// The solution at the points of the rule.
struct VolumeReading : PieceValues {
  Point x{};
  Point gradient{};             ///< only on request
  std::optional<Index> cell{};  ///< the cut one that brings the point into the rule
};
struct SurfaceReading : FacetValues {
  Point x{};
  Index cell{};
  /// What error to expect of the flux, beside that of other points. Zero where the condition gives the flux.
  double doubt = 0;
};

/// What to read. An empty visitor spares its work.
struct Readers {
  std::function<void(const VolumeReading&)> volume{};
  std::function<void(const SurfaceReading&)> surface{};
  bool with_gradients = false;
};

/// Visits the points of the cut cells in a box of owned nodes, and returns those cells.
NodeSet read_cut_cells(const FourthOrderReconstruction& solution, const IndexBox& box,
                       const Readers& readers);

/// Visits, as points with weights of either sign, what the owned whole cells lack if each counts its node
/// alone. `whole` covers one layer around the owned nodes.
void read_rim(const FourthOrderReconstruction& solution, const NodeSet& whole, const Readers& readers);

/// Visits the nodes of owned whole cells, with gradients.
void read_whole_cells(const FourthOrderReconstruction& solution, const NodeSet& whole,
                      const Readers& readers);

/// The same rule as weights on the inside nodes, in the units of Lattice::volume: these add those of the
/// owned cut cells, which they return, and of the rim. `weights` is by entry, and other ranks' nodes get
/// some.
NodeSet weigh_cut_cells(const FourthOrderSetting& setting, const Array<double>& weights);
void weigh_rim(const FourthOrderSetting& setting, const NodeSet& whole, const Array<double>& weights);

}  // namespace ghostmg::detail
