// The pieces of an implicit sheet in a cell that holds one of its edges or both sides of a wall.
#include <ghostmg/core/geometry/implicit/cell.hpp>

#include <bit>

namespace ghostmg::detail {

bool has_wall(const ImplicitCell& cell) {
  const int dim = cell.sheet->frame().dim;
  std::vector<double> t;
  for (int c = 0; c < 1 << dim; ++c)
    for (int a = 0; a < dim; ++a) {
      if ((c >> a & 1) != 0) continue;
      const Point p = cell.corner(c);
      const Point along = cell.corner(c | 1 << a) - p;
      t.clear();
      cell.sheet->roots(p, p + along, t);
      std::sort(t.begin(), t.end());
      for (std::size_t i = 1; i < t.size(); ++i)
        if (dot(cell.outward(p + t[i - 1] * along), cell.outward(p + t[i] * along)) < 0.5) return true;
    }
  return false;
}

std::vector<HalfSpace> find_faces(const ImplicitCell& cell) {
  const Frame& frame = cell.sheet->frame();
  struct Face {
    Point normals;
    Point points;
    double count;
    HalfSpace plane() const { return {normalized(normals), dot(normalized(normals), points) / count}; }
  };
  std::vector<Face> faces;
  std::vector<double> t;
  // Probe along the edges and face diagonals of a slightly larger cell: the sheet may lie in the cell's own.
  const ImplicitCell outer{cell.sheet, widen(cell.box, 1.3e-2 * cell.width(), frame.dim), cell.negate};
  for (unsigned a = 0; a < 1U << frame.dim; ++a)
    for (unsigned b = 0; b < a; ++b) {
      if (std::popcount(a ^ b) > 2) continue;
      const Point p = outer.corner(static_cast<int>(a));
      const Point along = outer.corner(static_cast<int>(b)) - p;
      t.clear();
      cell.sheet->roots(p, p + along, t);
      for (const double root : t) {
        const Point x = p + root * along;
        const Point n = cell.outward(x);
        if (n == Point{}) continue;
        const auto same = std::find_if(faces.begin(), faces.end(), [&](const Face& face) {
          return dot(face.plane().normal, n) > 0.98 && std::abs(face.plane().height(x)) < 0.1 * cell.width();
        });
        if (same != faces.end())
          *same = {same->normals + n, same->points + x, same->count + 1};
        else if (faces.size() < 16)
          faces.push_back({n, x, 1});
      }
    }
  std::vector<HalfSpace> planes(faces.size());
  std::transform(faces.begin(), faces.end(), planes.begin(), [](const Face& face) { return face.plane(); });
  return planes;
}

void add_faces(const ImplicitCell& cell, const std::vector<HalfSpace>& faces, std::vector<Facet>& out) {
  const double touch = cell.sheet->frame().touch;
  std::vector<double> t;
  for (const HalfSpace& face : faces) {
    std::vector<Polygon> pieces{section({face.normal, face.offset - 16 * touch}, cell.box)};
    for (const HalfSpace& other : faces)
      if (&other != &face) split(pieces, other, 64 * touch);

    // A piece is real if the sheet passes close by, facing more as this face does than as any other.
    for (const Polygon& piece : pieces) {
      if (norm(piece.area()) < 1e-10) continue;
      const Point along = 0.3 * cell.width() * face.normal;
      const Point p = piece.centroid() - 0.47 * along;
      t.clear();
      cell.sheet->roots(p, p + along, t);
      for (const double root : t) {
        const Foot foot{p + root * along, cell.outward(p + root * along)};
        const double match = dot(foot.normal, face.normal);
        const auto closer = [&](const HalfSpace& other) {
          return dot(foot.normal, other.normal) > match && dot(other.normal, face.normal) < 0.98;
        };
        if (match < 0.8 || std::any_of(faces.begin(), faces.end(), closer)) continue;
        out.push_back({piece, face, foot});
        break;
      }
    }
  }
}

}  // namespace ghostmg::detail
