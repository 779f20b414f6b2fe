#include <ghostmg/core/geometry/quadrature/cell_volume.hpp>

namespace ghostmg::detail {
namespace {

/// The cell cut by `cuts`. The faces run anticlockwise seen from outside.
struct Polyhedron {
  std::vector<Polygon> faces;
  std::vector<HalfSpace> cuts;

  bool reaches_above(const HalfSpace& half, double tolerance) const {
    return std::any_of(faces.begin(), faces.end(), [&](const Polygon& face) {
      return std::any_of(face.begin(), face.end(),
                         [&](const Point& x) { return half.height(x) > tolerance; });
    });
  }

  void clip(const HalfSpace& half, const Bounds& cell) {
    for (Polygon& face : faces) face.clip(half);
    Polygon cap = section(half, cell);
    for (const HalfSpace& cut : cuts) cap.clip(cut);
    faces.push_back(cap);
    cuts.push_back(half);
    std::erase_if(faces, [](const Polygon& face) { return face.size() == 0; });
  }
};

}  // namespace

Moments volume_within(const Bounds& cell, std::span<const HalfSpace> planes, double tolerance,
                      const std::function<bool(const Point&)>& is_in) {
  std::vector<Polyhedron> parts(1);
  for (int a = 0; a < 3; ++a) {
    parts[0].faces.push_back(section({unit(a), cell.upper[a]}, cell));
    parts[0].faces.push_back(section({unit(a, -1), -cell.lower[a]}, cell));
  }
  for (const HalfSpace& plane : planes)
    for (std::size_t i = parts.size(); i-- > 0;) {
      if (!parts[i].reaches_above(plane, tolerance) || !parts[i].reaches_above(plane.flipped(), tolerance))
        continue;
      parts.push_back(parts[i]);
      parts[i].clip(plane, cell);
      parts.back().clip(plane.flipped(), cell);
    }

  Moments sum;
  for (const Polyhedron& part : parts) {
    if (part.faces.empty()) continue;
    const Point apex = part.faces[0][0];
    double volume = 0;
    Point moment{};
    for (const Polygon& face : part.faces) {  // the pyramid over each face
      const double pyramid = dot(face.area(), face[0] - apex) / 3;
      volume += pyramid;
      moment = moment + 0.75 * pyramid * (face.centroid() - apex);
    }
    if (!(volume > 1e-14)) continue;
    const Point centroid = apex + (1 / volume) * moment;
    if (is_in(centroid)) sum = {sum.volume + volume, sum.first + volume * centroid[0]};
  }
  return sum;
}

}  // namespace ghostmg::detail
