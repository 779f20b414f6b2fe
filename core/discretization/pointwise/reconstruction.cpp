#include <ghostmg/core/discretization/pointwise/reconstruction.hpp>

#include <ghostmg/core/discretization/polynomial_fit.hpp>
#include <ghostmg/core/kernels/block_row.hpp>

namespace ghostmg::detail {
namespace {

// Ties between distances go to the earlier node, whatever the round-off.
constexpr double tie = 1e-9;

}  // namespace

std::optional<NodalReconstruction::Value> NodalReconstruction::value_at(const Index& home,
                                                                        const Point& offset,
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

double NodalReconstruction::derivative(const Index& node, int entry, int axis) const {
  if (grid_->flags(entry) != flag::inside) {
    const auto value = at(node, {});
    return value ? value->gradient[axis] : 0;
  }
  const int up = axis == 0 ? entry + 1 : grid_->layout.find(step(node, axis, 1));
  const int down = axis == 0 ? entry - 1 : grid_->layout.find(step(node, axis, -1));
  return (u_[up] - u_[down]) / (2 * grid_->lattice.h[axis]);
}

/// The nearest inside node on the point's side of the boundary.
std::optional<Index> NodalReconstruction::anchor(const Query& query, const Point* normal) const {
  const Lattice& lattice = grid_->lattice;
  const Point m = normal != nullptr ? normalized(times(*normal, lattice.h)) : Point{};
  const Point x = lattice.position(query.home) + times(query.offset, lattice.h);
  Index near = query.home;
  for (int a = 0; a < lattice.dim; ++a) near[a] += static_cast<int>(std::floor(query.offset[a] + 0.5 - tie));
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
std::optional<NodalReconstruction::Value> NodalReconstruction::from_block(const Query& query,
                                                                          const Index& anchor) const {
  const int dim = grid_->lattice.dim;
  const Index unit = grid_->lattice.unit();
  // The 5 x 5 lines around the anchor: the entry of each one's middle node, and a bit for each usable node.
  int middle[5][5];
  unsigned usable[5][5]{};
  const IndexBox around = intersect(window(anchor, 2, dim), query.reach);
  for (int k = around.lower[2]; k < around.upper[2]; ++k)
    for (int j = around.lower[1]; j < around.upper[1]; ++j) {
      const int line = grid_->layout.line(j, k, around.lower[0], around.upper[0]);
      middle[k - anchor[2] + 2][j - anchor[1] + 2] = line + anchor[0];
      unsigned& bits = usable[k - anchor[2] + 2][j - anchor[1] + 2];
      // A span may end inside the window, and the entries beyond it are another line's.
      for (const Span& span : grid_->layout.nodes().line(j, k))
        for (int i = std::max(span.begin, around.lower[0]); i < std::min(span.end, around.upper[0]); ++i) {
          const std::uint8_t flags = grid_->flags(line + i);
          bits |= static_cast<unsigned>(flags == flag::inside || flags == flag::ghost) << (i - anchor[0] + 2);
        }
    }

  const Point place = query.from(anchor);
  while (true) {
    std::optional<Index> shift;
    double least = 1e9;
    for (int k = -unit[2]; k <= unit[2]; ++k)
      for (int j = -unit[1]; j <= unit[1]; ++j) {
        unsigned bits = ~0U;
        for (int z = k - unit[2]; z <= k + unit[2]; ++z)
          for (int y = j - unit[1]; y <= j + unit[1]; ++y) bits &= usable[z + 2][y + 2];
        for (int i = -1; i <= 1; ++i)
          if (const Point way = place - to_point({i, j, k});
              (bits >> (i + 1) & 7U) == 7 && dot(way, way) < least - tie) {
            shift = {i, j, k};
            least = dot(way, way);
          }
      }
    if (!shift) break;

    std::array<double, 3> basis[3] = {{0, 1, 0}, {0, 1, 0}, {0, 1, 0}};
    std::array<double, 3> slope[3]{};
    for (int a = 0; a < dim; ++a) {
      basis[a] = lagrange(1 + place[a] - (*shift)[a]);
      slope[a] = lagrange_slope(1 + place[a] - (*shift)[a]);
    }
    Value value{};
    bool sound = true;
    for (int k = -unit[2]; k <= unit[2]; ++k)
      for (int j = -unit[1]; j <= unit[1]; ++j) {
        double along = 0;
        double rate = 0;
        for (int i = -1; i <= 1; ++i) {
          const Index from = plus(*shift, {i, j, k});
          const int entry = middle[from[2] + 2][from[1] + 2] + from[0];
          if (grid_->flags(entry) == flag::ghost && !faces(plus(anchor, from), anchor)) {
            usable[from[2] + 2][from[1] + 2] &= ~(1U << (from[0] + 2));
            sound = false;
          }
          along += basis[0][i + 1] * u_[entry];
          rate += slope[0][i + 1] * u_[entry];
        }
        const double across = basis[1][j + 1] * basis[2][k + 1];
        value.u += along * across;
        value.gradient = value.gradient + Point{rate * across, along * slope[1][j + 1] * basis[2][k + 1],
                                                along * basis[1][j + 1] * slope[2][k + 1]};
      }
    if (sound) return value;
  }
  return std::nullopt;
}

/// Whether a ghost continues the solution from the side of the surface on which `inside` lies.
bool NodalReconstruction::faces(const Index& ghost, const Index& inside) const {
  const BoundaryPoint& point = grid_->ghost_at(ghost)->point;
  const Point normal = times(point.normal, grid_->lattice.h);
  const double height = dot(to_point(minus(inside, ghost)) - point.offset, normal);
  return height <= 0 || height <= curvature_lift * norm(normal);
}

/// From the inside nodes on the anchor's side, and the boundary conditions around them.
NodalReconstruction::Value NodalReconstruction::from_fit(const Query& query, const Index& anchor) const {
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
