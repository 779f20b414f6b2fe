// The pieces of an implicit sheet in a cell: the choice of method.
#include <ghostmg/core/geometry/implicit/cell.hpp>

namespace ghostmg::detail {
namespace {

/// Whether the function is far from linear in the cell, as it is around a kink.
bool is_bent(const ImplicitCell& cell, const CornerValues& f) {
  const double middle = cell.sheet->value(center(cell.box));
  const auto [low, high] = std::minmax_element(f.begin(), f.end());
  double bend = 0;
  for (int c = 0; c < 4; ++c) bend = std::max(bend, std::abs(f[c] + f[7 - c] - 2 * middle));
  return bend > 0.05 * (*high - *low);
}

/// Whether the faces are few and meet at clear angles, unlike the tangents of a tight curve.
bool are_distinct(const std::vector<HalfSpace>& faces) {
  for (std::size_t i = 0; i < faces.size(); ++i)
    for (std::size_t j = 0; j < i; ++j)
      if (dot(faces[i].normal, faces[j].normal) > 0.87) return false;
  return faces.size() <= 4;
}

std::optional<double> add_facets(const ImplicitCell& cell, bool has_cut, int halvings,
                                 std::vector<Facet>& out) {
  const Implicit::Texture texture = cell.sheet->texture();
  const int dim = cell.sheet->frame().dim;
  const bool creased = texture == Implicit::Texture::creased;
  const CornerValues f = corner_values(cell);
  // A sharp ridge may pass through an edge of the cell between two corners that are out, and that is no cut
  // link.
  const bool may_have_wall = has_cut || (creased && is_bent(cell, f));
  const auto loop = may_have_wall && has_wall(cell) ? std::nullopt : march(cell, f);
  if (loop) {
    const Point area = loop->area();
    const Point size = cell.box.upper - cell.box.lower;
    if (norm(area) < 1e-10) {
      // The sheet touches the cell, perhaps with a part of a face that lies in the cell's border.
      const auto faces = creased && loop->size() > 0 ? find_faces(cell) : std::vector<HalfSpace>();
      if (faces.size() > 1 && are_distinct(faces)) add_faces(cell, faces, out);
      return cell.is_in(center(cell.box)) ? size[0] * size[1] * size[2] : 0;
    }
    std::optional<Facet> facet = fit_quadric(cell, *loop);
    if (!facet &&
        (texture == Implicit::Texture::rough || (texture == Implicit::Texture::smooth && halvings == 0))) {
      const Foot mean{loop->centroid(), normalized(area)};
      facet = Facet{*loop, {mean.normal, dot(mean.normal, mean.x)}, mean};
      if (const auto foot = cell.sheet->project(mean.x, 0.5)) {
        facet->middle.x = foot->x;
        facet->plane.offset += 2 * facet->plane.height(foot->x) / 3;  // the mean height of a parabola
      }
    }
    if (facet) {
      out.push_back(*facet);
      return volume_below(facet->plane, cell.box);
    }
  }

  if (creased || halvings == 0) {
    const std::vector<HalfSpace> faces = find_faces(cell);
    if (are_distinct(faces) || halvings == 0) {
      add_faces(cell, faces, out);
      return std::nullopt;
    }
  }

  double volume = 0;
  bool known = true;
  for (int child = 0; child < 1 << dim; ++child) {
    ImplicitCell part = cell;
    for (int a = 0; a < dim; ++a)
      ((child >> a & 1) != 0 ? part.box.lower : part.box.upper)[a] = center(cell.box)[a];
    const auto some = add_facets(part, has_cut, halvings - 1, out);
    known = known && some;
    volume += some.value_or(0);
  }
  return known ? std::optional(volume) : std::nullopt;
}

}  // namespace

std::optional<double> Implicit::facets(const Bounds& cell, bool negate, bool has_cut,
                                       std::vector<Facet>& out) const {
  return add_facets({this, cell, negate}, has_cut, 2, out);
}

}  // namespace ghostmg::detail
