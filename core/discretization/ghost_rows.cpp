#include <ghostmg/core/discretization/ghost_rows.hpp>

#include <bit>

#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {

bool GhostRows::quadratic(const Ghost& ghost, std::vector<RowTerm>& row) {
  if (upwind_block(ghost, row)) return true;
  const auto [fit, fresh] = fitted_.try_emplace(&ghost);
  if (fresh && !least_squares(ghost, 2, fit->second)) fit->second.clear();
  row = fit->second;
  return !row.empty();
}

void GhostRows::rough(const Ghost& ghost, std::vector<RowTerm>& row) const {
  if (least_squares(ghost, 1, row)) return;
  const ScaledCondition scaled = condition(ghost);
  const double slope = norm(scaled.slope);
  row = {{grid_->layout.find(ghost.node), scaled.value + slope},
         {grid_->layout.find(neighbour(ghost.node, std::countr_zero(ghost.links))), -slope}};
}

bool GhostRows::upwind_block(const Ghost& ghost, std::vector<RowTerm>& row) const {
  const LocalGrid& grid = *grid_;
  const ScaledCondition scaled = condition(ghost);
  // Along each axis, in storage order: the basis, and its derivative times the condition's slope.
  std::array<double, 3> value[3] = {{1, 0, 0}, {1, 0, 0}, {1, 0, 0}};
  std::array<double, 3> slope[3]{};
  Index corner = ghost.node;
  for (int a = 0; a < grid.lattice.dim; ++a) {
    const double offset = ghost.point.offset[a];
    const double lean = std::abs(ghost.point.normal[a]) > 1e-12 ? -ghost.point.normal[a] : offset;
    if (offset * lean < 0 && std::abs(offset) > 0.1) return false;
    if (lean < 0) corner[a] -= 2;
    const double t = ghost.node[a] - corner[a] + offset;
    value[a] = lagrange(t);
    if (std::abs(scaled.slope[a]) > 1e-13) slope[a] = lagrange_slope(t);
    for (double& weight : slope[a]) weight *= scaled.slope[a];
  }

  row.clear();
  for (int k = 0; k < 3; ++k)
    for (int j = 0; j < 3; ++j) {
      const double plain = value[1][j] * value[2][k];
      const double mixed = scaled.value * plain + slope[1][j] * value[2][k] + value[1][j] * slope[2][k];
      if (plain == 0 && mixed == 0) continue;
      const int line = grid.layout.line(corner[1] + j, corner[2] + k, corner[0], corner[0] + 3);
      for (int i = 0; i < 3; ++i) {
        const double weight = mixed * value[0][i] + plain * slope[0][i];
        if (weight == 0) continue;
        const int entry = line + corner[0] + i;
        const std::uint8_t flags = grid.flags(entry);
        if (flags != flag::inside) {
          const Ghost* other = flags == flag::ghost ? grid.ghost_at(plus(corner, {i, j, k})) : nullptr;
          if (other == nullptr || dot(other->point.normal, ghost.point.normal) < 0.5) return false;
        }
        row.push_back({entry, weight});
      }
    }
  return true;
}

// The ghost's value is extrapolated from the condition and from inside nodes alone, so it always weighs in
// its own row; the row is then scaled to stand for the condition.
bool GhostRows::least_squares(const Ghost& ghost, int degree, std::vector<RowTerm>& row) const {
  constexpr double largest_amplification = 16;
  const LocalGrid& grid = *grid_;
  std::vector<Index> seeds;
  for (int d = 0; d < grid.directions(); ++d)
    if (ghost.serves(d) && grid.is(neighbour(ghost.node, d), flag::inside))
      seeds.push_back(neighbour(ghost.node, d));
  std::vector<Index> nodes;
  grid.same_side(ghost.node, seeds, window(ghost.node, margin, grid.lattice.dim), nodes);
  const auto place = [&](const Index& node) { return to_point(minus(node, ghost.node)); };

  for (const double radius : {3.1, 4.5}) {
    std::vector<Datum> data{boundary_datum(ghost.point.offset, condition(ghost))};
    row = {{grid.layout.find(ghost.node), -1}};
    for (const Index& node : nodes)
      if (norm(place(node)) <= radius) {
        data.push_back(node_datum(place(node)));
        row.push_back({grid.layout.find(node), 0});
      }
    const auto weights = fit_weights(data, moments({}), degree);
    if (!weights || weights->front() < 0.02) continue;
    double amplification = 0;
    for (std::size_t i = 0; i < row.size(); ++i) {
      amplification += std::abs((*weights)[i]);
      row[i].weight = (i == 0 ? 1 : -(*weights)[i]) / weights->front();
    }
    if (amplification <= largest_amplification) return true;
  }
  return false;
}

double GhostRows::relaxation_step(const Ghost& ghost, const std::vector<RowTerm>& row) const {
  const LocalGrid& grid = *grid_;
  const int own = grid.layout.find(ghost.node);
  double direct = 0;
  for (const RowTerm& term : row)
    if (term.entry == own)
      direct += term.weight;
    else if (grid.flags(term.entry) == flag::ghost)
      direct += 0.25 * std::abs(term.weight);

  double through_inside = 0;
  for (int d = 0; d < grid.directions(); ++d) {
    if (!ghost.serves(d)) continue;
    const Index node = neighbour(ghost.node, d);
    const int entry = grid.layout.find(node);
    const auto term =
        std::find_if(row.begin(), row.end(), [&](const RowTerm& t) { return t.entry == entry; });
    if (term != row.end() && !grid.irregular(entry))
      through_inside += term->weight * inside_.link(node, opposite(d)) / inside_.diagonal(node);
  }
  return 1 / (direct + 1.5 * std::max(through_inside, 0.0));
}

}  // namespace ghostmg::detail
