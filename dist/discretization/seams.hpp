#pragma once

// Periodic axes along which u rises. The iteration works on periodic vectors, whose halos are plain copies.
// The true u is larger by the rise for each period that a node lies beyond the seam.

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// Turns the copies in the margin of u, on the host, into true values.
void add_rise(const LocalGrid& grid, const Point& rise, const Array<double>& u);

/// This rank's share of the flux up each periodic axis, through the faces between the last cells and the
/// first. u holds true values.
Point seam_fluxes(const Fluxes& fluxes, const Array<double>& u);

}  // namespace ghostmg::detail
