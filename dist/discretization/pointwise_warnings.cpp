#include <fmt/format.h>

#include <ghostmg/dist/discretization/pointwise.hpp>

namespace ghostmg::detail {
namespace {

/// Places where something is too small for the grid, and the first of them in storage order.
struct Sighting {
  double count = 0;
  Index node{};
  double width = 1;  ///< in cells

  void add(const Sighting& other) {
    if (other.count > 0 && (count == 0 || precedes(other.node, node))) {
      node = other.node;
      width = other.width;
    }
    count += other.count;
  }
};

std::optional<std::string> report(const Comm& comm, const Sighting& mine, const Lattice& lattice,
                                  const char* what) {
  Sighting all;
  for (const Sighting& one : comm.gather_all(mine.count > 0 ? std::vector{mine} : std::vector<Sighting>()))
    all.add(one);
  if (all.count == 0) return std::nullopt;
  const double h = *std::max_element(lattice.h.begin(), lattice.h.begin() + lattice.dim);
  return fmt::format(
      "the grid does not resolve {} near {} ({:.0f} node{} in all), so the error may be larger there; "
      "a spacing of {:.2g} or less would resolve it",
      what, lattice.describe(lattice.position(all.node)), all.count, all.count > 1 ? "s" : "",
      h * std::clamp(all.width, 0.1, 1.5) / 3);
}

/// The domain's width through a node, in cells, if the boundary lies within a cell on both sides.
std::optional<double> narrow_width(const std::vector<Crossing>& crossings) {
  std::optional<double> width;
  for (std::size_t n = 0; n + 1 < crossings.size(); ++n)
    if (const BoundaryPoint& a = crossings[n].point, &b = crossings[n + 1].point;
        axis_of(crossings[n].direction) == axis_of(crossings[n + 1].direction) &&
        dot(a.normal, b.normal) < -0.7)
      width = std::min(width.value_or(2), std::abs(dot(b.offset - a.offset, b.normal)));
  return width;
}

/// Whether the domain surrounds a ghost on two axes, as it does a wire about one cell thick.
bool is_speck(const LocalGrid& grid, const Ghost& ghost) {
  int surrounded = 0;
  for (int a = 0; a < grid.lattice.dim; ++a)
    if (grid.is(step(ghost.node, a, -1), flag::inside) && grid.is(step(ghost.node, a, 1), flag::inside) &&
        !(ghost.serves(2 * a) && ghost.serves(2 * a + 1)))
      ++surrounded;
  return surrounded >= 2;
}

}  // namespace

std::vector<std::string> PointwiseDiscretization::warnings() const {
  const Comm& comm = this->comm();
  const Problem& problem = this->problem();
  const Conditions& conditions = this->conditions();
  const LocalGrid& grid = this->grid();
  const std::size_t entries = problem.boundaries.size();
  std::vector<double> used(entries + problem.regions.size());
  const auto use = [&](const BoundaryPoint& point) {
    if (point.condition != BoundaryPoint::on_axis) used[point.condition] = 1;
    if (point.surface < conditions.face(0)) used[entries + point.surface] = 1;
  };
  Sighting narrow;
  Sighting specks;
  for (const Ghost& ghost : grid.ghosts)
    if (contains(grid.owned, ghost.node)) {
      use(ghost.point);
      if (is_speck(grid, ghost)) specks.add({1, ghost.node, 1});
    }
  for (const IrregularRow& row : irregular_) {
    const std::vector<Crossing>& crossings = this->crossings().of(row.node);
    for (const Crossing& crossing : crossings) use(crossing.point);
    const double width = narrow_width(crossings).value_or(2);
    if (row.first_order || width < 1) narrow.add({1, row.node, width});
  }
  comm.reduce(used, MPI_MAX);

  std::vector<std::string> warnings = domain().warnings();
  if (auto text = report(comm, narrow, grid.lattice, "a narrow part of the domain"))
    warnings.push_back(*text);
  if (auto text = report(comm, specks, grid.lattice, "a body about one cell across"))
    warnings.push_back(*text);
  for (int entry = 0; entry < static_cast<int>(entries); ++entry)
    if (used[entry] == 0)
      warnings.push_back(
          fmt::format("{} matches no boundary point: check `on` and `where`, and that no earlier entry "
                      "takes its points",
                      conditions.condition_name(entry)));
  for (int region = 0; region < conditions.face(0); ++region) {
    if (used[entries + region] != 0) continue;
    std::string text = conditions.surface_name(region) + " bounds the domain nowhere on this grid";
    if (const auto bounds = problem.regions[region].shape.bounds()) {
      const Point size = bounds->upper - bounds->lower;
      text += fmt::format(
          ": it lies between {} and {}; if it is too small to be seen, a spacing of {:.2g} or less would "
          "resolve it",
          grid.lattice.describe(bounds->lower), grid.lattice.describe(bounds->upper),
          *std::min_element(size.begin(), size.begin() + grid.lattice.dim) / 3);
    } else {
      text += ": it misses the domain, or is smaller than a cell and needs a finer spacing";
    }
    warnings.push_back(text);
  }
  return warnings;
}

}  // namespace ghostmg::detail
