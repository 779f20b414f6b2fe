// What the paper's rows fail to resolve.

#include <ghostmg/dist/discretization/pointwise.hpp>
#include <ghostmg/dist/discretization/warnings.hpp>

namespace ghostmg::detail {

namespace {

/// Irregular rows do not tell the width of a sliver's tip; a tenth of a cell is what the advice assumes at
/// least.
constexpr double least_width = 0.1;

/// The domain's width through a node, in cells, if the boundary lies within a cell on both sides.
std::optional<double> narrow_width(const std::vector<Crossing>& crossings) {
  std::optional<double> width;
  for (std::size_t n = 0; n + 1 < crossings.size(); ++n)
    if (const BoundaryPoint& a = crossings[n].point, &b = crossings[n + 1].point;
        axis_of(crossings[n].direction) == axis_of(crossings[n + 1].direction) &&
        dot(a.normal, b.normal) < facing_cosine)
      width = std::min(width.value_or(2), std::abs(dot(b.offset - a.offset, b.normal)));
  return width;
}

/// Whether the domain surrounds a ghost on two axes, as it does a wire about one cell thick.
bool is_small_body(const LocalGrid& grid, const Ghost& ghost) {
  int surrounded = 0;
  for (int a = 0; a < grid.lattice.dim; ++a)
    if (grid.is(step(ghost.node, a, -1), flag::inside) && grid.is(step(ghost.node, a, 1), flag::inside) &&
        !(ghost.serves(2 * a) && ghost.serves(2 * a + 1)))
      ++surrounded;
  return surrounded >= 2;
}

}  // namespace

std::vector<std::string> PointwiseDiscretization::warnings() const {
  Usage usage(*this);
  Sightings narrow;
  Sightings bodies;
  for (const Ghost& ghost : grid().ghosts)
    if (contains(grid().owned, ghost.node) && is_small_body(grid(), ghost)) bodies.add(ghost.node, 1);
  for (const IrregularRow& row : irregular_) {
    const std::vector<Crossing>& found = crossings().of(row.node);
    for (const Crossing& crossing : found) usage.add(crossing.point);
    const double width = narrow_width(found).value_or(1.5);
    if (row.first_order || width < 1) narrow.add(row.node, std::max(width, least_width));
  }

  std::vector<std::string> warnings = domain().warnings();
  narrow.report(comm(), grid().lattice, "a narrow part of the domain", warnings);
  bodies.report(comm(), grid().lattice, "a body about one cell across", warnings);
  usage.report(warnings);
  return warnings;
}

}  // namespace ghostmg::detail
