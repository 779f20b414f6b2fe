#include <ghostmg/core/discretization/coefficients.hpp>

#include <bit>

namespace ghostmg::detail {

double InsideRows::diagonal(const Index& node) const {
  if (coefficients_->beta_at.empty()) return 1 + reaction(node);
  double sum = reaction(node);
  for (int d = 0; d < grid_->directions(); ++d)
    sum += link(
        node, d,
        0.5 * (beta(node, axis_of(d)) +
               beta(grid_->is(neighbour(node, d), flag::unknown) ? neighbour(node, d) : node, axis_of(d))));
  return sum;
}

Point InsideRows::beta_slope(const Index& node) const {
  Point slope{};
  if (coefficients_->beta_at.empty()) return slope;
  // A ghost borrows the slope of the inside neighbour that it serves first.
  if (const Ghost* ghost = grid_->ghost_at(node))
    return ghost->links == 0 ? slope : beta_slope(neighbour(node, std::countr_zero(ghost->links)));
  for (int a = 0; a < grid_->lattice.dim; ++a) {
    const int down = grid_->linked(node, 2 * a) ? 1 : 0;
    const int up = grid_->linked(node, 2 * a + 1) ? 1 : 0;
    if (down + up > 0) slope[a] = (beta(step(node, a, up)) - beta(step(node, a, -down))) / (down + up);
  }
  return slope;
}

double InsideRows::beta_near(const Index& node, const Point& offset) const {
  const double own = beta(node);
  return std::clamp(own + dot(beta_slope(node), offset), own / 2, 2 * own);
}

void extend_to_ghosts(const LocalGrid& grid, const Array<double>& beta) {
  for (const Ghost& ghost : grid.ghosts) {
    if (!contains(grid.owned, ghost.node)) continue;
    // Lines of two inside nodes give second order, and outvote single nodes.
    double sum = 0;
    double total = 0;
    for (int d = 0; d < grid.directions(); ++d) {
      const Index near = neighbour(ghost.node, d);
      if (ghost.links != 0 ? !ghost.serves(d) : !grid.is(near, flag::inside)) continue;
      const double first = beta[grid.layout.find(near)];
      const bool two = grid.linked(near, d);
      const double second = two ? beta[grid.layout.find(neighbour(near, d))] : first;
      const double weight = two ? 1 : 1e-16;
      sum += weight * std::clamp(2 * first - second, first / 2, 2 * first);
      total += weight;
    }
    beta[grid.layout.find(ghost.node)] = sum / total;
  }
}

template <class T>
Stencil<T> make_stencil(const LocalGrid& grid, const Coefficients& coefficients) {
  const Lattice& lattice = grid.lattice;
  const double scale = coefficients.row_scale(lattice);
  Stencil<T> stencil;
  stencil.dim = lattice.dim;
  for (int a = 0; a < lattice.dim; ++a)
    stencil.weight[a] = static_cast<T>(coefficients.beta / (lattice.h[a] * lattice.h[a] * scale));
  stencil.reaction = static_cast<T>(coefficients.reaction / scale);
  stencil.reaction_at = to_device_as<T>(coefficients.reaction_at, 1 / scale);
  for (std::size_t a = 0; a < coefficients.axis_beta_at.size(); ++a)
    stencil.axis_beta_at[a] = to_device_as<T>(coefficients.axis_beta_at[a], 1 / coefficients.beta);
  if (!coefficients.is_isotropic())
    stencil.beta_at = stencil.axis_beta_at[0];
  else if (!coefficients.beta_at.empty())
    stencil.beta_at = to_device_as<T>(coefficients.beta_at, 1 / coefficients.beta);
  else if (!coefficients.reaction_at.empty() || lattice.axisymmetric)
    stencil.beta_at = to_device(PageVector<T>(grid.layout.size(), 1));
  stencil.even_links =
      coefficients.is_isotropic() && (coefficients.beta_at.empty() || coefficients.constant_by_material);
  if (lattice.axisymmetric) {
    std::vector<T> skew(std::max(grid.layout.nodes().box().upper[0], 1));
    for (int i = 1; i < static_cast<int>(skew.size()); ++i)
      skew[i] = static_cast<T>(lattice.metric({i, 0, 0}, 0, 1) - 1);
    stencil.skew = to_device(std::move(skew));
  }
  return stencil;
}

Runs<1> unknown_runs(const LocalGrid& grid) {
  Runs<1> nodes = make_runs(grid.unknowns(grid.owned), grid.layout);
  if (grid.owned_extras == 0) return nodes;
  const auto on_host = [](const auto& array) {
    const auto values = array.in(Space::host);
    return std::vector(values.data(), values.data() + values.size());
  };
  std::vector<Run<1>> runs = on_host(nodes.runs);
  std::vector<std::uint8_t> masks = on_host(nodes.masks);
  for (int done = 0; done < grid.owned_extras; done += chunk) {
    if (done % (longest_run * chunk) == 0)
      runs.push_back({grid.first_extra, done, static_cast<int>(masks.size()), 0, 0, {}});
    ++runs.back().chunks;
    masks.push_back(0xFFU >> std::max(0, done + chunk - grid.owned_extras));
  }
  return {to_device(std::move(runs)), to_device(std::move(masks))};
}

Runs<4> stencil_runs(const LocalGrid& grid, const NodeSet& nodes) {
  return make_runs<4>(nodes, grid.layout, longest_run, [&](const Index& first, int* line) {
    for (int d = 2; d < grid.directions(); ++d)
      line[d - 2] = grid.layout.find(neighbour(first, d)) - first[0];
  });
}

template Stencil<float> make_stencil(const LocalGrid&, const Coefficients&);
template Stencil<double> make_stencil(const LocalGrid&, const Coefficients&);

}  // namespace ghostmg::detail
