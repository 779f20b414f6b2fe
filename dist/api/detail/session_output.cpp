// The solution at nodes and points.
#include <ghostmg/core/transfer/interpolation.hpp>
#include <ghostmg/dist/api/detail/session.hpp>
#include <ghostmg/dist/exchange/block_routes.hpp>

namespace ghostmg::detail {
namespace {

/// A point for the owner of its cell to evaluate.
struct Request {
  Index cell;
  Point offset;
};

std::optional<Request> locate_point(const Lattice& lattice, const Point& x) {
  Request request{};
  for (int a = 0; a < lattice.dim; ++a) {
    const double cells = lattice.cells[a];
    double t = (x[a] - lattice.origin[a]) / lattice.h[a];
    if (lattice.periodic[a]) t -= cells * std::floor(t / cells);
    if (!(t > -1e-9 && t < cells + 1e-9)) return std::nullopt;
    request.cell[a] = std::clamp(static_cast<int>(t), 0, lattice.cells[a] - 1);
    request.offset[a] = t - request.cell[a];
  }
  return request;
}

}  // namespace

Reconstruction Session::reconstruct(const Array<double>& u, BoundaryData data) {
  GridLevel& level = finest_->level();
  const Array<double> values = u.in(Space::host);
  level.whole_margin(comm_).exchange(values);
  return {level.grid, level.coefficients, finest_->crossings(), values, std::move(data)};
}

/// At a node on the box that has no row, such as one on an edge: a face's given value, or else the fitted
/// one.
double Session::face_value(const Reconstruction& solution, const Index& node) const {
  const Lattice& lattice = finest_->grid().lattice;
  for (int d = 0; d < 2 * lattice.dim; ++d) {
    const int a = axis_of(d);
    if (lattice.periodic[a] || node[a] != (side_of(d) < 0 ? 0 : lattice.cells[a])) continue;
    const auto point =
        conditions_->find({lattice.position(node), to_point(neighbour({}, d)), conditions_->face(d)}, node);
    if (point && point->is_dirichlet()) return solution.boundary_value(*point);
  }
  const auto value = solution.at(node, {});
  return value ? value->u : solution.values()[finest_->grid().layout.find(node)];
}

// Nodes without a row have entries in the solution vector that no row reads; their values are kept there.
const Reconstruction& Session::solution() {
  if (solution_) return *solution_;
  require_operator();
  const LocalGrid& grid = finest_->grid();
  if (!continuation_) {
    const NodeSet spare = subtract(finest_->valued(), grid.unknowns(grid.owned));
    continuation_ = {to_device_as<double>(extrapolation_rows(grid, spare)),
                     intersect(spare, finest_->closure())};
  }
  apply_rows(continuation_->rows, x_, x_);
  Reconstruction values = reconstruct(x_, boundary_data());
  comm_.agree([&] {
    grid.layout.for_each_of(continuation_->on_faces, [&](const Index& node, int entry) {
      values.values()[entry] = face_value(values, node);
    });
  });
  return solution_.emplace(std::move(values));
}

void Session::get(Quantity quantity, const std::vector<Block>& blocks) {
  const LocalGrid& grid = finest_->grid();
  const Partition& partition = finest_->level().partition;
  if (quantity == Quantity::solution) {
    const Array<double> values = iteration_ ? solution().values() : x_;
    return BlockRoutes(comm_, partition, finest_->valued(), blocks).write(locate_in(grid.layout), values);
  }

  const NodeSet* nodes = &finest_->closure();
  NodeSet listed;
  std::function<double(const Index&, int)> value = [](const Index&, int) { return 1.0; };
  if (quantity == Quantity::distance) {
    nodes = &finest_->valued();
    value = [&](const Index& node, int) { return finest_->domain().distance(node); };
  } else if (quantity == Quantity::unknown) {
    require_operator();
    nodes = &(listed = grid.unknowns(grid.owned));
  } else if (quantity == Quantity::right_side) {
    update_right_hand_side();
    nodes = &(listed = grid.unknowns(grid.owned));
    value = [b = rhs_.b.in(Space::host), scale = finest_->level().coefficients.row_scale(grid.lattice)](
                const Index&, int entry) { return scale * b[entry]; };
  } else if (quantity == Quantity::condition) {
    require_operator();
    nodes = &(listed = conditioned_nodes());
    value = [&](const Index& node, int) { return condition_at(node); };
  } else if (quantity != Quantity::inside) {
    const int axis = static_cast<int>(quantity) - static_cast<int>(Quantity::gradient_x);
    value = [&values = solution(), axis, dim = grid.lattice.dim](const Index& node, int entry) {
      return axis < dim ? values.derivative(node, entry, axis) : 0.0;
    };
  }

  const BlockRoutes routes(comm_, partition, *nodes, blocks);
  std::vector<double> values;
  comm_.agree([&] {
    for (const auto& [first, length] : routes.spans())
      for (int i = 0, entry = grid.layout.find(first); i < length; ++i)
        values.push_back(value(step(first, 0, i), entry + i));
  });
  std::int64_t next = 0;
  routes.write(
      [&](const LineSpan& span) {
        return Stretch{std::exchange(next, next + span.length), span.length};
      },
      Array<double>(std::move(values)));
}

int Session::condition_at(const Index& node) const {
  if (const Ghost* ghost = finest_->grid().ghost_at(node)) return ghost->point.entry;
  const std::vector<Crossing>& crossings = finest_->crossings().of(node);
  return crossings.empty() ? BoundaryPoint::axis_entry : crossings[0].point.entry;
}

NodeSet Session::conditioned_nodes() const {
  const LocalGrid& grid = finest_->grid();
  std::vector<LineSpan> spans;
  unite(clip(grid.ghost_numbers.nodes(), grid.owned), grid.irregular_nodes(grid.owned))
      .for_each_node([&](const Index& node) {
        if (condition_at(node) != BoundaryPoint::axis_entry) append_node(spans, node);
      });
  return {grid.owned, spans};
}

std::vector<Probe> Session::probe(const std::vector<Point>& points) {
  constexpr double none = std::numeric_limits<double>::quiet_NaN();
  constexpr Probe outside{none, {none, none, none}};
  const Reconstruction& values = solution();
  const Lattice& lattice = finest_->grid().lattice;
  std::map<int, std::vector<Request>> requests;
  std::map<int, std::vector<std::size_t>> asked;
  for (std::size_t n = 0; n < points.size(); ++n)
    if (const auto request = locate_point(lattice, points[n]))
      finest_->level().partition.for_each_overlap(window(request->cell, 0, lattice.dim), 0,
                                                  [&](int rank, const IndexBox&, const Index&) {
                                                    requests[rank].push_back(*request);
                                                    asked[rank].push_back(n);
                                                  });
  const auto received = comm_.deliver(std::move(requests));
  std::map<int, std::vector<Probe>> answers;
  comm_.agree([&] {
    for (const auto& [rank, list] : received)
      for (const auto& [cell, offset] : list) {
        const bool inside = finest_->domain().contains(lattice.position(cell) + times(offset, lattice.h));
        const auto value = inside ? values.at(cell, offset) : std::nullopt;
        answers[rank].push_back(value ? Probe{value->u, value->gradient} : outside);
      }
  });
  std::vector<Probe> result(points.size(), outside);
  for (const auto& [rank, list] : comm_.deliver(std::move(answers)))
    for (std::size_t n = 0; n < list.size(); ++n) result[asked[rank][n]] = list[n];
  return result;
}

}  // namespace ghostmg::detail
