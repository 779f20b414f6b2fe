#include <ghostmg/dist/discretization/discretization.hpp>

#include <ghostmg/core/transfer/interpolation.hpp>
#include <ghostmg/dist/discretization/pointwise.hpp>

namespace ghostmg::detail {

Discretization::Discretization(const Comm& comm, const Problem& problem, const Partition* previous)
    : comm_(comm), problem_(problem), conditions_(problem), geometry_(distribute(comm, problem, previous)) {
  const Lattice lattice(problem.grid);
  const IndexBox& owned = geometry_.owned;
  const Classification& nodes = geometry_.nodes;
  inside_ = clip(nodes.inside, owned);
  valued_ = dilate_cube(nodes.inside, owned, lattice.unit());
  LocalGrid local;
  comm.agree([&] {
    local = finest_grid(lattice, owned, nodes, valued_, domain(), conditions_);
    closure_ = unite(inside_, reached_face_nodes(local, domain(), intersect(valued_, nodes.on_faces)));
  });
  level_ = std::make_unique<GridLevel>(comm, geometry_.partition, std::move(local));
  crossings_ = std::make_unique<Crossings>(grid(), domain(), conditions_);

  const std::vector<Ghost>& ghosts = grid().ghosts;
  only_dirichlet_ = comm.any(!ghosts.empty()) &&
                    !comm.any(std::any_of(ghosts.begin(), ghosts.end(),
                                          [](const Ghost& g) { return !g.point.is_dirichlet(); }));
}

BoundaryRowList Discretization::ghost_rows() {
  struct Dropped {
    Index node;
  };
  LocalGrid& local = level_->grid;
  // Dropping a ghost can cost other ghosts their upwind blocks.
  while (true) {
    BoundaryRowList rows(local, level_->coefficients);
    if (!comm_.any(!rows.low_order().empty())) return rows;
    std::vector<Dropped> dropped;
    for (const Index& node : rows.low_order()) dropped.push_back({node});
    for (const Dropped& ghost : share(comm_, dropped, local.owned, level_->partition, margin))
      local.drop(ghost.node);
  }
}

double Discretization::right_hand_side(const BoundaryData& data, const Array<double>& b) const {
  const BoundaryRows& rows = level_->rows;
  double largest = fill_bulk_and_ghosts(grid(), level_->coefficients, rows,
                                        data.given ? source_.values : Array<double>(), data, b);
  fill_other_rows(data, b);
  for (std::size_t n = 0; n < rows.rows.size(); ++n)
    largest = std::max(largest, std::abs(b[rows.rows.target[n]]));
  return largest;
}

int Discretization::condition_at(const Index& node) const {
  if (const Ghost* ghost = grid().ghost_at(node)) return ghost->point.condition;
  const std::vector<Crossing>& found = crossings_->of(node);
  return found.empty() ? BoundaryPoint::on_axis : found[0].point.condition;
}

NodeSet Discretization::conditioned_nodes() const {
  const LocalGrid& local = grid();
  std::vector<LineSpan> spans;
  unite(clip(local.ghost_numbers.nodes(), local.owned), local.irregular_nodes(local.owned))
      .for_each_node([&](const Index& node) {
        if (condition_at(node) != BoundaryPoint::on_axis) append_node(spans, node);
      });
  return {local.owned, spans};
}

/// At a node on the box that has no row, such as one on an edge: a face's given value, or else the fitted
/// one.
double Discretization::face_value(const Reconstruction& solution, const BoundaryData& data, const Index& node,
                                  double guess) const {
  const Lattice& lattice = grid().lattice;
  for (int d = 0; d < 2 * lattice.dim; ++d) {
    const int a = axis_of(d);
    if (lattice.periodic[a] || node[a] != (side_of(d) < 0 ? 0 : lattice.cells[a])) continue;
    const auto point =
        conditions_.find({lattice.position(node), to_point(neighbour({}, d)), conditions_.face(d)}, node);
    if (point && point->is_dirichlet()) return data(*point);
  }
  const auto value = solution.at(node, {});
  return value ? value->u : guess;
}

// Nodes without a row have entries in the solution vector that no row reads; their values are kept there.
Array<double> Discretization::complete(const Array<double>& x, const BoundaryData& data) const {
  const LocalGrid& local = grid();
  const NodeSet without_row = subtract(valued_, local.unknowns(local.owned));
  apply_rows(to_device_as<double>(extrapolation_rows(local, without_row)), x, x);
  Array<double> u = x.in(Space::host);
  level_->whole_margin(comm_).exchange(u);
  comm_.agree([&] {
    const auto solution = reconstruct(u, data);
    local.layout.for_each_of(intersect(without_row, closure_), [&](const Index& node, int entry) {
      u[entry] = face_value(*solution, data, node, u[entry]);
    });
  });
  return u;
}

std::unique_ptr<Discretization> discretize(const Comm& comm, const Problem& problem,
                                           const Options& /*options*/, const Partition* previous) {
  return std::make_unique<PointwiseDiscretization>(comm, problem, previous);
}

}  // namespace ghostmg::detail
