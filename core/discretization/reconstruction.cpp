#include <ghostmg/core/discretization/reconstruction.hpp>

#include <ghostmg/core/discretization/polynomial_fit.hpp>

namespace ghostmg::detail {
namespace {

// Ties between distances go to the earlier node, whatever the round-off.
constexpr double tie = 1e-9;

}  // namespace

std::optional<Reconstruction::Value> Reconstruction::at(const Index& home, const Point& offset,
                                                        const Point* normal) const {
  const Query query{home, offset, window(home, margin, grid_->lattice.dim)};
  const auto node = anchor(query, normal);
  if (!node) return std::nullopt;
  const auto block = from_block(query, *node);
  Value value = block ? *block : from_fit(query, *node);
  value.gradient = over(value.gradient, grid_->lattice.h);
  value.beta = inside_.beta_near(*node, query.from(*node));
  return value;
}

double Reconstruction::derivative(const Index& node, int entry, int axis) const {
  if (grid_->flags(entry) != flag::inside) {
    const auto value = at(node, {});
    return value ? value->gradient[axis] : 0;
  }
  const int up = axis == 0 ? entry + 1 : grid_->layout.find(step(node, axis, 1));
  const int down = axis == 0 ? entry - 1 : grid_->layout.find(step(node, axis, -1));
  return (u_[up] - u_[down]) / (2 * grid_->lattice.h[axis]);
}

/// The nearest inside node on the point's side of the boundary.
std::optional<Index> Reconstruction::anchor(const Query& query, const Point* normal) const {
  const Lattice& lattice = grid_->lattice;
  const Point m = normal != nullptr ? normalized(times(*normal, lattice.h)) : Point{};
  const Point x = lattice.position(query.home) + times(query.offset, lattice.h);
  Index near = query.home;
  for (int a = 0; a < lattice.dim; ++a) near[a] += query.offset[a] > 0.5 + tie ? 1 : 0;
  std::optional<Index> best;
  double least = 1e9;
  for (int radius = 0; radius <= 2 && !best; ++radius)
    grid_->layout.for_each_in(
        intersect(window(near, radius, lattice.dim), grow(query.reach, -1, lattice.dim)),
        [&](const Index& node, int entry) {
          const Point way = query.from(node);
          if ((grid_->flags(entry) & flag::inside) == 0 || dot(way, way) > least - tie) return;
          if (normal != nullptr ? dot(way, m) < -0.02
                                : norm(way) > 0 && !crossings_->domain().visible(lattice.position(node), x))
            return;
          best = node;
          least = dot(way, way);
        });
  return best;
}

/// From the 3^d block of sound unknowns that holds the anchor and is centred nearest to the point.
std::optional<Reconstruction::Value> Reconstruction::from_block(const Query& query,
                                                                const Index& anchor) const {
  const int dim = grid_->lattice.dim;
  const IndexBox around = window(anchor, 2, dim);
  std::array<int, 125> entries;
  entries.fill(-1);
  grid_->layout.for_each_in(intersect(around, query.reach), [&](const Index& node, int entry) {
    if (grid_->flags(entry) == flag::ghost) {
      const BoundaryPoint& point = grid_->ghost_at(node)->point;
      const Point way = times(to_point(minus(anchor, node)) - point.offset, grid_->lattice.h);
      if (dot(way, point.normal) > 0.3 * norm(times(point.normal, grid_->lattice.h))) return;
    } else if (grid_->flags(entry) != flag::inside) {
      return;
    }
    entries[offset_in(around, node)] = entry;
  });

  std::optional<Index> center;
  double least = 1e9;
  for_each_node(window(anchor, 1, dim), [&](const Index& candidate) {
    const Point way = query.from(candidate);
    if (dot(way, way) > least - tie) return;
    const IndexBox block = window(candidate, 1, dim);
    for (int k = block.lower[2]; k < block.upper[2]; ++k)
      for (int j = block.lower[1]; j < block.upper[1]; ++j) {
        const int* line = &entries[offset_in(around, {block.lower[0], j, k})];
        if ((line[0] | line[1] | line[2]) < 0) return;
      }
    center = candidate;
    least = dot(way, way);
  });
  if (!center) return std::nullopt;

  std::array<double, 3> basis[3] = {{0, 1, 0}, {0, 1, 0}, {0, 1, 0}};
  std::array<double, 3> slope[3]{};
  for (int a = 0; a < dim; ++a) {
    basis[a] = lagrange(1 + query.from(*center)[a]);
    slope[a] = lagrange_slope(1 + query.from(*center)[a]);
  }
  Value value{};
  for_each_node(window(*center, 1, dim), [&](const Index& node) {
    const auto [i, j, k] = plus(minus(node, *center), {1, 1, 1});
    const double u = u_[entries[offset_in(around, node)]];
    value.u += u * basis[0][i] * basis[1][j] * basis[2][k];
    value.gradient = value.gradient + u * Point{slope[0][i] * basis[1][j] * basis[2][k],
                                                basis[0][i] * slope[1][j] * basis[2][k],
                                                basis[0][i] * basis[1][j] * slope[2][k]};
  });
  return value;
}

/// From the inside nodes on the anchor's side, and the boundary conditions around them.
Reconstruction::Value Reconstruction::from_fit(const Query& query, const Index& anchor) const {
  const Lattice& lattice = grid_->lattice;
  std::vector<Index> nodes;
  grid_->same_side(anchor, {&anchor, 1}, query.reach, nodes);
  const std::size_t joined = nodes.size();
  // Where the domain tapers, links reach too few nodes.
  if (joined < std::size_t{1} << 2 * lattice.dim)
    grid_->layout.for_each_in(query.reach, [&](const Index& node, int entry) {
      if ((grid_->flags(entry) & flag::inside) != 0 &&
          std::find(nodes.begin(), nodes.end(), node) == nodes.end() &&
          crossings_->domain().visible(lattice.position(anchor), lattice.position(node)))
        nodes.push_back(node);
    });

  const double base = u_[grid_->layout.find(anchor)];
  const IndexBox near = intersect(window(anchor, 1, lattice.dim), grow(query.reach, -1, lattice.dim));
  std::vector<Datum> data;
  std::vector<double> values;
  for (const Index& node : nodes) {
    data.push_back(node_datum(-1 * query.from(node)));
    values.push_back(u_[grid_->layout.find(node)] - base);
    if (!contains(near, node)) continue;
    for (const Crossing& crossing : crossings_->of(node)) {
      const BoundaryPoint& point = crossing.point;
      const ScaledCondition scaled(point, inside_.beta_near(node, point.offset), lattice);
      data.push_back(boundary_datum(point.offset - query.from(node), scaled));
      values.push_back(data_(point) / scaled.scale - scaled.value * base);
    }
  }
  const Functional q = fit_quadratic(data, values);
  return {base + q[0], {q[1], q[2], q[3]}, 0};
}

}  // namespace ghostmg::detail
