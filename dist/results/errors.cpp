// A solution's differences from an exact one.

#include <ghostmg/dist/results/solution.hpp>

namespace ghostmg::detail {

namespace {

/// Collective: by entry, the mean of `error` over each set of components that is fixed only up to a constant.
/// `known` is 1 where the error is known, and 0 elsewhere.
Array<double> free_constants(const Discretization& scheme, NullSpaces& spaces, const Array<double>& error,
                             const Array<double>& known) {
  const Array<double> on_device = scheme.new_vector();
  for (NullSpace* space : {&spaces.free, &spaces.floating}) {
    const std::vector<double> shares = space->mean(known.in(Space::device));
    std::vector<double> means = space->mean(error.in(Space::device));
    for (std::size_t set = 0; set < means.size(); ++set) means[set] /= shares[set] > 0 ? shares[set] : 1;
    if (!means.empty()) space->select(means);
    space->add_constant(1, on_device);
  }
  Array<double> constants = on_device.in(Space::host);
  if (spaces.free.count() + spaces.floating.count() == 0) return constants;

  // A node on the box that has no row goes with an inside node in sight.
  const LocalGrid& grid = scheme.grid();
  scheme.level().halo->exchange(constants);
  grid.layout.for_each_of(
      subtract(scheme.closure(), grid.unknowns(grid.owned)), [&](const Index& node, int entry) {
        grid.layout.for_each_in(window(node, 1, grid.lattice.dim), [&](const Index& other, int from) {
          if ((grid.flags(from) & flag::inside) != 0 &&
              scheme.domain().visible(grid.lattice.position(other), grid.lattice.position(node)))
            constants[entry] = constants[from];
        });
      });
  return constants;
}

}  // namespace

Errors Solution::errors(const std::vector<Field>& exact) const {
  const Comm& comm = scheme_.comm();
  const LocalGrid& grid = scheme_.grid();
  const Lattice& lattice = grid.lattice;
  const NodeSet& nodes = scheme_.closure();

  // A free component's mean also counts the ghosts that lie on its surface.
  std::vector<LineSpan> on_surface;
  for (const Ghost& ghost : grid.ghosts)
    if (ghost.point.offset == Point{}) append_node(on_surface, ghost.node);
  const NodeSet compared = unite(NodeSet(grid.owned, on_surface), nodes);
  const Array<double> error = scheme_.new_vector(Space::host);
  const auto part_of = [&](const NodeSet& all, int material) {
    if (exact.size() == 1) return all;
    std::vector<LineSpan> spans;
    grid.layout.for_each_of(all, [&](const Index& node, int entry) {
      if (grid.material_of(entry) == material) append_node(spans, node);
    });
    return NodeSet(grid.owned, spans);
  };
  const std::vector<Material>& materials = scheme_.problem().materials;
  for (int m = 0; m < std::ssize(exact); ++m)
    load_field(comm, scheme_.level(), exact[m], part_of(compared, m), part_of(scheme_.inside(), m),
               m + 1 < std::ssize(exact) ? "the exact solution of material \"" + materials[m].name + '"'
                                         : "equation.exact",
               Allowed::finite, error);
  // A formula may be singular on a face, at the axis say; such nodes are left out.
  const Array<double> known = scheme_.new_vector(Space::host);
  const bool is_free = system_.null_spaces().free.count() + system_.null_spaces().floating.count() > 0;
  grid.layout.for_each_of(compared, [&](const Index&, int entry) {
    if (is_free && std::isfinite(error[entry])) known[entry] = 1;
    error[entry] = std::isfinite(error[entry]) ? u_[entry] - error[entry] : 0;
  });
  const Array<double> constants = free_constants(scheme_, system_.null_spaces(), error, known);

  double largest[2]{};
  double sum = 0;
  comm.agree([&] {
    std::vector<double> above;
    std::vector<double> below;
    std::vector<double> found;
    const auto compare = [&](const Field& field, const Index& first, int length) {
      const int entry = grid.layout.find(first);
      for (int i = entry; i < entry + length; ++i) {
        largest[0] = std::max(largest[0], std::abs(error[i] - constants[i]));
        sum += std::abs(error[i] - constants[i]);
      }
      above.resize(length);
      below.resize(length);
      found.resize(length);
      for (int a = 0; a < lattice.dim; ++a) {
        // A power of two, so that the differences' abscissae are exact far from the origin too.
        const double delta = std::exp2(std::ilogb(lattice.h[a]) - 9);
        const Point along = delta * to_point(step({}, a, 1));
        evaluate_line(field, lattice, {first, length}, along, above);
        evaluate_line(field, lattice, {first, length}, -1 * along, below);
        derivatives(first, entry, a, found);
        for (int i = 0; i < length; ++i)
          if (const double slope = (above[i] - below[i]) * (0.5 / delta); std::isfinite(slope))
            largest[1] = std::max(largest[1], std::abs(found[i] - slope));
      }
    };
    for (int m = 0; m < std::ssize(exact); ++m)
      part_of(nodes, m).for_each_span(
          [&](const Index& first, int length) { compare(exact[m], first, length); });
  });
  comm.reduce(largest, MPI_MAX);
  return {largest[0], comm.sum(sum) / comm.sum(static_cast<double>(nodes.size())), largest[1]};
}

}  // namespace ghostmg::detail
