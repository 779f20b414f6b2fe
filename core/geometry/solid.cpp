#include <ghostmg/core/geometry/solid.hpp>

#include <fmt/format.h>

#include <ghostmg/error.hpp>

namespace ghostmg::detail {

Assembly::Assembly(const Grid& of, const IndexBox& part, const BlockFetcher& fetcher)
    : grid(of),
      frame(of),
      from_cells(Affine::diagonal({})),
      to_cells(from_cells),
      box(part),
      fetch(&fetcher) {
  for (int a = 0; a < grid.dimension; ++a) {
    from_cells.rows[a][a] = grid.spacing(a);
    from_cells.offset[a] = grid.lower[a];
    to_cells.rows[a][a] = 1 / grid.spacing(a);
    to_cells.offset[a] = -grid.lower[a] / grid.spacing(a);
  }
}

void Assembly::add_leaf(std::unique_ptr<Sheet> sheet, bool negate) {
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
