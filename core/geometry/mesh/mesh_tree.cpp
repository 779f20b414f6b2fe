#include <ghostmg/core/geometry/mesh/mesh_tree.hpp>

#include <bit>
#include <map>

namespace ghostmg::detail {
namespace {

/// a b - c d, with the right sign even where the products almost cancel (Kahan).
double difference_of_products(double a, double b, double c, double d) {
  const double product = c * d;
  return std::fma(a, b, -product) + std::fma(-c, d, product);
}

/// Puts two zero bits after each of the low 21.
std::uint64_t spread(std::uint64_t x) {
  x = (x | x << 32) & 0x1f00000000ffff;
  x = (x | x << 16) & 0x1f0000ff0000ff;
  x = (x | x << 8) & 0x100f00f00f00f00f;
  x = (x | x << 4) & 0x10c30c30c30c30c3;
  return (x | x << 2) & 0x1249249249249249;
}

}  // namespace

std::optional<Piercing> pierce(const Triangle& triangle, const Point& p, int axis) {
  const int u = axis == 2 ? 0 : axis + 1;
  const int v = 3 - axis - u;
  const Point x{triangle[0][u] - p[u], triangle[1][u] - p[u], triangle[2][u] - p[u]};
  const Point y{triangle[0][v] - p[v], triangle[1][v] - p[v], triangle[2][v] - p[v]};
  const auto across = [&](int a, int b) { return difference_of_products(x[a], y[b], y[a], x[b]); };
  const Point weights{across(1, 2), across(2, 0), across(0, 1)};
  // Most lines miss, and this tells so with one branch.
  if (std::min(-std::min({weights[0], weights[1], weights[2]}),
               std::max({weights[0], weights[1], weights[2]})) > 0)
    return std::nullopt;

  int sign = 0;
  double total = 0;
  double at = 0;
  for (int i = 0; i < 3; ++i) {
    const int a = (i + 1) % 3;
    const int b = (i + 2) % 3;
    const double tilted = weights[i] != 0 ? weights[i] : y[a] != y[b] ? y[a] - y[b] : x[b] - x[a];
    const int side = tilted > 0 ? 1 : -1;
    if (tilted == 0 || side == -sign) return std::nullopt;
    sign = side;
    total += weights[i];
    at += weights[i] * (triangle[i][axis] - triangle[0][axis]);
  }
  return Piercing{triangle[0][axis] + (total != 0 ? at / total : 0), sign};
}

MeshTree::MeshTree(Mesh mesh) : mesh_(std::move(mesh)) {
  // Along the Morton curve through the centroids, each node of the tree is a run of faces.
  Bounds box{mesh_.vertices[0], mesh_.vertices[0]};
  for (const Point& x : mesh_.vertices) box = hull(box, {x, x});
  const Point size = box.upper - box.lower;
  const double scale = 0x1.fffp20 / size[largest_axis(size)];
  std::vector<std::pair<std::uint64_t, int>> order(mesh_.faces.size());
  for (std::size_t f = 0; f < order.size(); ++f) {
    const Point x = scale * (center(bounds_of(mesh_.triangle(mesh_.faces[f]))) - box.lower);
    order[f] = {0, static_cast<int>(f)};
    for (int a = 0; a < 3; ++a) order[f].first |= spread(static_cast<std::uint64_t>(x[a])) << a;
  }
  std::sort(order.begin(), order.end());
  std::vector<Mesh::Face> faces(order.size());
  std::vector<std::uint64_t> keys(order.size());
  for (std::size_t f = 0; f < order.size(); ++f) {
    keys[f] = order[f].first;
    faces[f] = mesh_.faces[order[f].second];
  }
  mesh_.faces = std::move(faces);
  nodes_.reserve(keys.size() * 2 / 3);
  build(keys, 0, static_cast<int>(keys.size()));
  nodes_.push_back({{}, static_cast<int>(keys.size()), 0});
  columns_ = Columns(mesh_, bounds());
}

Bounds MeshTree::build(const std::vector<std::uint64_t>& keys, int begin, int end) {
  const std::size_t n = nodes_.size();
  nodes_.push_back({{}, begin, 0});
  Bounds box = bounds_of(mesh_.triangle(mesh_.faces[begin]));
  if (end - begin <= 6) {
    for (int f = begin + 1; f < end; ++f) box = hull(box, bounds_of(mesh_.triangle(mesh_.faces[f])));
  } else {
    const std::uint64_t bit = std::bit_floor(keys[begin] ^ keys[end - 1]);
    const auto upper = std::partition_point(keys.begin() + begin, keys.begin() + end,
                                            [bit](std::uint64_t key) { return (key & bit) == 0; });
    const int middle = bit == 0 ? (begin + end) / 2 : static_cast<int>(upper - keys.begin());
    box = build(keys, begin, middle);
    box = hull(box, build(keys, middle, end));
  }
  nodes_[n] = {box, begin, static_cast<int>(nodes_.size())};
  return box;
}

double MeshTree::orient_bodies(const std::vector<int>& body_of_patch) {
  struct Body {
    double volume = 0;
    std::array<Point, 6> tips{};  ///< the faces' centroids that lie farthest each way along each axis
    bool seen = false;
  };
  std::vector<Body> bodies(body_of_patch.size());
  const Point origin = center(bounds());
  for (const Mesh::Face& face : mesh_.faces) {
    Body& body = bodies[body_of_patch[face.patch]];
    const Triangle t = mesh_.triangle(face);
    body.volume += dot(t[0] - origin, area_vector(t)) / 6;
    const Point x = (1.0 / 3) * (t[0] + t[1] + t[2]);
    for (int i = 0; i < 6; ++i)
      if (!body.seen || (i < 3 ? x[i] < body.tips[i][i] : x[i - 3] > body.tips[i][i - 3])) body.tips[i] = x;
    body.seen = true;
  }

  // A body turns with the largest one that holds it, itself included.
  std::vector<bool> turned(bodies.size());
  double volume = 0;
  for (std::size_t b = 0; b < bodies.size(); ++b) {
    if (!bodies[b].seen) continue;
    std::map<int, int> tips_held;
    for (const Point& tip : bodies[b].tips) {
      std::map<int, int> windings;
      cast(tip, [&](const Mesh::Face& face, int sign) { windings[body_of_patch[face.patch]] += sign; });
      for (const auto& [other, winding] : windings) tips_held[other] += winding != 0 ? 1 : 0;
    }
    std::size_t outer = b;
    for (const auto& [other, tips] : tips_held)
      if (tips == 6 && std::abs(bodies[other].volume) > std::abs(bodies[outer].volume)) outer = other;
    turned[b] = bodies[outer].volume < 0;
    if (outer == b) volume += std::abs(bodies[b].volume);
  }
  for (Mesh::Face& face : mesh_.faces)
    if (turned[body_of_patch[face.patch]]) std::swap(face.corners[1], face.corners[2]);
  return volume;
}

}  // namespace ghostmg::detail
