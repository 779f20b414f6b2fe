#include <ghostmg/dist/api/quantities.hpp>

#include <ghostmg/dist/solve/nodal_operator.hpp>

namespace ghostmg::detail {

void write_quantity(Session& session, Quantity quantity, const std::vector<Block>& blocks) {
  const Discretization& scheme = session.scheme();
  const LocalGrid& grid = scheme.grid();
  const auto write = [&](const NodeSet& nodes, const auto& value) {
    write_spans(scheme, nodes, node_by_node(value), blocks);
  };
  const auto one = [](const Index&, int) { return 1.0; };
  const auto axis_from = [&](Quantity along_x) {
    return static_cast<int>(quantity) - static_cast<int>(along_x);
  };
  switch (quantity) {
    case Quantity::solution:
      return write_solution(scheme, session.values(), blocks);
    case Quantity::inside:
      return write(scheme.closure(), one);
    case Quantity::distance:
      return write_spans(
          scheme, scheme.valued(),
          [&](const Index& first, int, std::span<double> values) { scheme.distances(first, values); },
          blocks);
    case Quantity::condition:
      return write(session.system().scheme().conditioned_nodes(),
                   [&](const Index& node, int) { return scheme.condition_at(node); });
    case Quantity::unknown:
      return write(session.system().scheme().unknowns(), one);
    case Quantity::material:
      return write(scheme.closure(), [&](const Index&, int entry) { return grid.material_of(entry); });
    case Quantity::right_side:
      return write_right_side(session.system_with_source(), blocks);
    case Quantity::volume_fraction:
      return session.staggered().write_volume_fractions(blocks);
    case Quantity::aperture_x:
    case Quantity::aperture_y:
    case Quantity::aperture_z:
      return session.staggered().write_apertures(axis_from(Quantity::aperture_x), blocks);
    case Quantity::flux_x:
    case Quantity::flux_y:
    case Quantity::flux_z: {
      const System& system = session.system_with_source();
      const Array<double> u = session.values();
      return session.staggered().write_face_fluxes(system, u, axis_from(Quantity::flux_x), blocks);
    }
    case Quantity::wall_flux: {
      const System& system = session.system_with_source();
      const Array<double> u = session.values();
      return session.staggered().write_wall_fluxes(system, u, blocks);
    }
    default:
      const int axis = axis_from(Quantity::gradient_x);
      const Solution& solution = session.solution();
      if (axis >= grid.lattice.dim) return write(scheme.closure(), [](const Index&, int) { return 0.0; });
      return write_spans(
          scheme, scheme.closure(),
          [&](const Index& first, int entry, std::span<double> values) {
            solution.derivatives(first, entry, axis, values);
          },
          blocks);
  }
}

}  // namespace ghostmg::detail
