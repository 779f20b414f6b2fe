#include <ghostmg/core/geometry/shapes/solid.hpp>

#include <fmt/format.h>

#include <ghostmg/core/geometry/implicit/analytic.hpp>
#include <ghostmg/core/grid/lattice.hpp>
#include <ghostmg/error.hpp>

namespace ghostmg::detail {

Assembly::Assembly(const Grid& of, const IndexBox& part, const BlockFetcher& fetcher)
    : given(of),
      grid(node_grid(of)),
      frame(grid),
      from_cells(Affine::diagonal({})),
      to_cells(cell_coordinates(grid)),
      box(part),
      fetch(&fetcher) {
  for (int a = 0; a < grid.dimension; ++a) {
    from_cells.rows[a][a] = grid.spacing(a);
    from_cells.offset[a] = grid.lower[a];
  }
}

Affine cell_coordinates(const Grid& grid) {
  Affine map = Affine::diagonal({});
  for (int a = 0; a < grid.dimension; ++a) {
    map.rows[a][a] = 1 / grid.spacing(a);
    map.offset[a] = -grid.lower[a] / grid.spacing(a);
  }
  return map;
}

void Assembly::add_leaf(std::unique_ptr<Sheet> sheet, bool negate) {
  sheet->number = static_cast<int>(sheets.size());
  tree.push_back({.kind = Term::Kind::leaf, .negate = negate, .surface = surface, .sheet = sheet.get()});
  sheets.push_back(std::move(sheet));
}

void Assembly::add_constant(bool holds) {
  tree.push_back({.kind = holds ? Term::Kind::all : Term::Kind::any});
}

std::size_t Assembly::open(bool all, bool negate, const std::optional<Bounds>& bounds) {
  tree.push_back({.kind = all != negate ? Term::Kind::all : Term::Kind::any, .negate = negate});
  if (bounds) tree.back().support = &supports.emplace_back(widen(to_cells.image(*bounds), 0.01, frame.dim));
  return tree.size() - 1;
}

std::vector<std::optional<Bounds>> Assembly::wanted_parts() const {
  constexpr int margin = Domain::reach + 9;  // a query looks at a whole block of nodes, and probes around it
  std::vector<IndexBox> parts{box.size() > 0 ? grow(box, margin, grid.dimension) : IndexBox{}};
  for (int a = 0; a < grid.dimension; ++a) {
    if (!grid.periodic[a]) continue;
    for (std::size_t i = parts.size(); i-- > 0;) {
      IndexBox image = parts[i];
      const int period = grid.cells[a];
      const bool below = image.lower[a] <= 0;
      const bool above = image.upper[a] > period;
      if ((below && above) || image.extent(a) >= period) {
        parts[i].lower[a] = std::min(0, image.lower[a]) - margin;
        parts[i].upper[a] = std::max(period, image.upper[a]) + margin;
        image = {};
      } else {
        image = below || above ? shift(image, step({}, a, below ? period : -period)) : IndexBox{};
      }
      parts.push_back(image);
    }
  }
  std::vector<std::optional<Bounds>> wanted(parts.size());
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const IndexBox part = intersect(parts[i], grow(grid.nodes(), margin, grid.dimension));
    if (part.size() > 0) wanted[i] = Bounds{to_point(part.lower), to_point(minus(part.upper, {1, 1, 1}))};
  }
  return wanted;
}

void add_half_space(Assembly& assembly, const Affine& to_own, const Point& point, const Point& normal,
                    bool negate, double extra) {
  const Point slope = to_own.pull(normal);
  const double offset = dot(normal, point - to_own.offset);
  const double length = norm(slope);
  if (length > 0)
    assembly.add_leaf(std::make_unique<Plane>(assembly.frame, over(slope, {length, length, length}),
                                              offset / length + extra),
                      negate);
  else  // parallel to a grid of fewer dimensions, which it holds even if it only touches it
    assembly.add_constant((offset >= 0) != negate);
}

void require_finite(const Point& v, const char* what) {
  if (!std::isfinite(v[0]) || !std::isfinite(v[1]) || !std::isfinite(v[2]))
    throw InputError(fmt::format("{} must be finite, but is {}", what, describe(v)));
}

std::string describe(const Point& x, int dim) {
  std::string text = "(";
  for (int a = 0; a < dim; ++a) text += fmt::format("{}{:.9g}", a > 0 ? ", " : "", x[a]);
  return text + ")";
}

std::string describe(const Bounds& box, int dim) {
  return describe(box.lower, dim) + " to " + describe(box.upper, dim);
}

}  // namespace ghostmg::detail
