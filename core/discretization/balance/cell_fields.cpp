#include <ghostmg/core/discretization/balance/cell_fields.hpp>

#include <ghostmg/core/discretization/balance/jump_quadrature.hpp>
#include <ghostmg/core/grid/lane_loops.hpp>

namespace ghostmg::detail {

namespace {

constexpr Bounds whole_cell{{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}};

Bounds bounds_of_piece(const Pieces& pieces, const Volume& volume) {
  return volume.piece == Volume::whole ? whole_cell : pieces.all()[volume.piece].bounds();
}

/// Whether the volume is a box, to single precision.
bool fills_bounds(const Pieces& pieces, const Volume& volume) {
  const Point size = bounds_of_piece(pieces, volume).upper - bounds_of_piece(pieces, volume).lower;
  return volume.piece == Volume::whole ||
         pieces.all()[volume.piece].volume > (1 - 1e-5) * size[0] * size[1] * size[2];
}

/// NaN outside the material.
double value_in(const Domain& domain, const Lattice& lattice, int material, const PointField& field,
                const Point& x) {
  return domain.contains(x) && domain.material_at(x) == material ? field.value(lattice.wrap(x))
                                                                 : std::nan("");
}

JumpQuadrature quadrature(const Domain& domain, const Lattice& lattice, const Index& node, int material,
                          const PointField& field, bool partial) {
  const auto value = [&domain, &lattice, &field, node, material, partial](const Point& offset) {
    const Point x = lattice.position(node, offset);
    return partial ? value_in(domain, lattice, material, field, x) : field.value(lattice.wrap(x));
  };
  return {lattice, node, field.may_jump, value, partial};
}

/// The stretch between the two nodes, as wide as both volumes and as long as they reach.
Bounds link_box(const Pieces& pieces, const Volume& lower, const Volume& upper, int axis) {
  const Bounds below = bounds_of_piece(pieces, lower);
  const Bounds above = bounds_of_piece(pieces, upper);
  Bounds box;
  for (int a = 0; a < 3; ++a) {
    box.lower[a] = std::max(below.lower[a], a == axis ? 0 : above.lower[a]);
    box.upper[a] = a == axis ? 1 + std::min(above.upper[a], 0.0) : std::min(below.upper[a], above.upper[a]);
    box.upper[a] = std::max(box.upper[a], box.lower[a]);
  }
  return box;
}

/// Calls visit(node, entry, axis, the entry above) for the links between stored inside nodes across which
/// the coefficient jumps within a material.
template <class Visit>
void for_each_nodal_jump(const LocalGrid& grid, const Coefficients& coefficients, const Visit& visit) {
  for (int a = 0; a < grid.lattice.dim && !coefficients.beta_at.empty(); ++a) {
    const Array<double>& beta =
        coefficients.is_isotropic() ? coefficients.beta_at : coefficients.axis_beta_at[a];
    IndexBox starts = grid.stored();
    --starts.upper[a];
    clip(grid.inside, starts).for_each_span([&](const Index& first, int length) {
      const int entry = grid.layout.find(first);
      const int above = grid.layout.find(step(first, a, 1));
      if (!differ_by(jump_ratio, &beta[entry], &beta[above], length)) return;
      for (int i = 0; i < length; ++i)
        if (const double p = beta[entry + i], q = beta[above + i];
            (p > jump_ratio * q || q > jump_ratio * p) &&
            grid.material_of(entry + i) == grid.material_of(above + i) &&
            grid.linked(step(first, 0, i), 2 * a + 1))
          visit(step(first, 0, i), entry + i, a, above + i);
    });
  }
}

}  // namespace

int continue_to_pieces(const Pieces& pieces, const IndexBox& owned, Continuation how,
                       const Array<double>& values) {
  // An estimate with a slope is of second order, and outvotes those without.
  constexpr double without_slope = 1e-12;
  std::vector<std::pair<int, double>> reached;

  const auto reach = [&](int piece, std::vector<std::pair<int, double>>& own) {
    const Volume volume = pieces.volume(piece);
    if (volume.entry < 0 || !std::isnan(values[volume.entry])) return;
    double sum = 0;
    double total = 0;
    pieces.for_each_link(volume, [&](const Link& link) {
      std::array<double, 3> line{values[link.other.entry]};
      int count = 0;
      for (std::optional<Link> next = link; next && count < 3 && !std::isnan(values[next->other.entry]);) {
        line[count++] = values[next->other.entry];
        next = count < 3 ? pieces.widest_link(next->other, link.direction) : std::nullopt;
      }
      if (count < (how.needs_slope ? 2 : 1)) return;
      const double slope = count == 3   ? minmod(line[0] - line[1], line[1] - line[2])
                           : count == 2 ? line[0] - line[1]
                                        : 0;
      const double weight = link.aperture * (count > 1 ? 1 : without_slope);
      sum += weight * (line[0] + (how.keep_sign ? std::clamp(slope, -line[0] / 2, line[0]) : slope));
      total += weight;
    });
    if (total > 0) own.emplace_back(volume.entry, sum / total);
  };
  Threads().collect(pieces.divide(), reached, [&](const Items& part, auto& own) {
    pieces.for_each_in(owned, part, [&](int piece) { reach(piece, own); });
  });
  for (const auto& [entry, value] : reached) values[entry] = value;
  return static_cast<int>(reached.size());
}

double centroid_value(const Domain& domain, const Lattice& lattice, const Piece& piece,
                      const PointField& field) {
  return value_in(domain, lattice, piece.material, field, lattice.position(piece.node, piece.centroid));
}

double volume_mean(const Domain& domain, const LocalGrid& grid, const Pieces& pieces, const Volume& volume,
                   const PointField& field) {
  return quadrature(domain, grid.lattice, volume.node, grid.material_of(volume.entry), field,
                    !fills_bounds(pieces, volume))
      .mean(bounds_of_piece(pieces, volume));
}

std::vector<Index> nodal_jumps(const LocalGrid& grid, const Coefficients& coefficients) {
  std::vector<Index> found;
  for_each_nodal_jump(grid, coefficients, [&](const Index& node, int, int, int) { found.push_back(node); });
  return found;
}

Conductivities::Conductivities(const LocalGrid& grid, const Pieces& pieces, const Coefficients& coefficients,
                               const Domain& domain, const NodeSet& jump_cells,
                               const std::vector<PointFields>& fields)
    : coefficients_(&coefficients) {
  const Lattice& lattice = grid.lattice;
  const IndexBox stored = grid.stored();
  std::vector<LineSpan> nodes;
  const auto add = [&](const Index& node, int entry, int axis, int other, const OnLink& link) {
    if (!special_.try_emplace(key(entry, other), link).second) return;
    nodes.insert(nodes.end(), {{node, 1}, {step(node, axis, 1), 1}});
    has_jumps_ = has_jumps_ || link.jumps;
  };

  const auto integrate_links = [&](const Volume& lower) {
    for (int a = 0; a < lattice.dim; ++a)
      pieces.for_each_link(lower, 2 * a + 1, [&](const Link& link) {
        const int material = grid.material_of(lower.entry);
        const PointField& field = fields[fields.size() > 1 ? a : 0].of(material);
        if (!field.may_jump || (!jump_cells.contains(lower.node) && !jump_cells.contains(link.other.node)))
          return;
        // From the node's own image, so that all ranks round alike.
        JumpQuadrature along = quadrature(domain, lattice, lattice.wrap(lower.node), material, field,
                                          !fills_bounds(pieces, lower) || !fills_bounds(pieces, link.other));
        const double beta = along.conductivity(link_box(pieces, lower, link.other, a), a);
        const auto [low, high] = std::minmax(
            {coefficients.beta_along(lower.entry, a), coefficients.beta_along(link.other.entry, a)});
        add(lower.node, lower.entry, a, link.other.entry,
            std::isnan(beta) ? OnLink{low, high > jump_ratio * low}
                             : OnLink{beta, along.contrast() > jump_ratio || high > jump_ratio * low});
      });
  };

  grid.layout.for_each_of(intersect(dilate_star(jump_cells, stored), grid.valued),
                          [&](const Index& node, int entry) {
                            const auto [first, end] = pieces.in_cell(node);
                            if (first == end && grid.is(node, flag::inside))
                              integrate_links({node, entry, Volume::whole});
                            for (int piece = first; piece < end; ++piece)
                              integrate_links(pieces.volume(piece));
                          });

  // Of a field that is known at the nodes alone, a jump is taken to lie halfway.
  for_each_nodal_jump(grid, coefficients, [&](const Index& node, int entry, int axis, int above) {
    add(node, entry, axis, above,
        {2 / (1 / coefficients.beta_along(entry, axis) + 1 / coefficients.beta_along(above, axis)), true});
  });
  special_nodes_ = NodeSet(stored, nodes);
}

}  // namespace ghostmg::detail
