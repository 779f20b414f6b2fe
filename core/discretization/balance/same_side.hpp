#pragma once

#include <bitset>

#include <ghostmg/core/discretization/balance/fluxes.hpp>

namespace ghostmg::detail {

/// The volumes within two cells of `start` that links reach while leading away from it, and so lie on its
/// side of any wall and of any jump in the coefficient. The first is `start`. The search keeps to the nodes
/// for which within(their offset from the start) holds.
template <class Within>
void same_side(const Fluxes& fluxes, const Volume& start, std::vector<Volume>& out, const Within& within) {
  constexpr int reach = 2;
  constexpr int width = 2 * reach + 1;
  const IndexBox box = window(start.node, reach, fluxes.grid.lattice.dim);
  std::bitset<std::size_t{width} * width * width> seen;
  out.reserve(seen.size());
  out.assign(1, start);
  for (std::size_t n = 0; n < out.size(); ++n) {
    const Volume from = out[n];
    const Index offset = minus(from.node, start.node);
    const auto place = static_cast<int>(offset_in(box, from.node));
    for (int a = 0, stride = 1; a < fluxes.grid.lattice.dim; ++a, stride *= width)
      for (const int side : {-1, 1}) {
        const int away = side * offset[a];
        if (away < 0 || away == reach || seen[place + side * stride]) continue;
        if (!within(step(offset, a, side))) {
          seen[place + side * stride] = true;
          continue;
        }
        const auto link = fluxes.pieces.widest_link(from, 2 * a + (side > 0 ? 1 : 0));
        if (!link || fluxes.conductivities.jumps_between(from.entry, link->other.entry)) continue;
        seen[place + side * stride] = true;
        out.push_back(link->other);
      }
  }
}

inline void same_side(const Fluxes& fluxes, const Volume& start, std::vector<Volume>& out) {
  same_side(fluxes, start, out, [](const Index&) { return true; });
}

}  // namespace ghostmg::detail
