#include <ghostmg/core/relaxation/variants.hpp>

#include <ghostmg/core/relaxation/blocks.hpp>

namespace ghostmg::detail {
namespace {

using Vector = Array<double>;

/// A sweep made of passes, with a halo exchange after each.
class Passes final : public Relaxation<double> {
 public:
  using Pass = std::function<void(const Vector& f, const Vector& u)>;

  void add(int repeats, Pass pass) { passes_.emplace_back(repeats, std::move(pass)); }

  void sweep(const Vector& f, const Vector& u, const Halo<double>& halo) override {
    for (const auto& [repeats, pass] : passes_)
      for (int n = 0; n < repeats; ++n) {
        pass(f, u);
        halo.update(u);
      }
  }

 private:
  std::vector<std::pair<int, Pass>> passes_;
};

/// By row: `steps` for the boundary rows, and one over the diagonal in the bulk.
Vector row_steps(const LevelMatrix& matrix, const BoundaryRows& boundary, const Vector& steps) {
  std::vector<double> all(matrix.rows.size());
  for (std::size_t n = 0; n < all.size(); ++n)
    if (const double diagonal = diagonal_of(matrix.rows, n); diagonal > 0) all[n] = 1 / diagonal;
  for (std::size_t n = 0; n < steps.size(); ++n) all[matrix.row_at(boundary.rows.target[n])] = steps[n];
  return to_device(std::move(all));
}

/// Each row over its squared length. A rank changes only its own unknowns.
Vector kaczmarz_directions(const LevelMatrix& matrix) {
  const SparseRows<double>& rows = matrix.rows;
  std::vector<double> direction(rows.weight.size());
  for (std::size_t n = 0; n < rows.size(); ++n) {
    double square = 0;
    for_each_term(rows, n, [&](int, double weight) { square += weight * weight; });
    for (std::size_t s = rows.first[n]; s < static_cast<std::size_t>(rows.first[n + 1]); ++s)
      for (int i = 0; i < segment; ++i)
        if (const double weight = rows.weight[segment * s + i];
            weight != 0 && matrix.row_at(rows.column[s] + i) >= 0)
          direction[segment * s + i] = weight / square;
  }
  return to_device(std::move(direction));
}

}  // namespace

Vector fictitious_time_steps(const LocalGrid& grid, const BoundaryRows& boundary) {
  constexpr double courant = 0.9;
  const double neumann_weight = 1.5 * std::sqrt(grid.lattice.dim);
  std::vector<double> steps(boundary.step.own.data(), boundary.step.own.data() + boundary.step.own.size());
  for (std::size_t n = 0; n < boundary.ghosts.size(); ++n) {
    // The limit is one over the most that a ghost can weigh in its upwind row; a fitted row may exceed that.
    const BoundaryPoint& point = boundary.ghosts[n]->point;
    const double value = point.is_dirichlet() ? 1 : point.k / boundary.ghost_scale[n];
    steps[n] = courant / std::max(value + (1 - value) * neumann_weight, diagonal_of(boundary.rows, n));
  }
  return Vector(std::move(steps));
}

std::unique_ptr<Relaxation<double>> ordered_relaxation(const LocalGrid& grid,
                                                       const Coefficients& coefficients,
                                                       const BoundaryRows& boundary,
                                                       const Stencil<double>& stencil,
                                                       const Variant& variant) {
  const LevelMatrix matrix(grid, coefficients, boundary);
  const SparseRows<double> a = to_device_as<double>(matrix.rows);
  const Vector steps = row_steps(matrix, boundary, variant.steps);
  auto passes = std::make_unique<Passes>();
  const auto add_lexicographic = [&](int repeats, const NodeSet& nodes) {
    passes->add(repeats, [a, steps, order = matrix.rows_of(nodes)](const Vector& f, const Vector& u) {
      gauss_seidel(a, order, steps, f, u);
    });
  };
  const auto add_interior = [&](const NodeSet& nodes) {
    if (variant.smoother == Smoother::lexicographic) return add_lexicographic(1, nodes);
    const Runs<4> runs = stencil_runs(grid, intersect(bulk_nodes(grid), nodes));
    for (const Colour colour : {Colour::red, Colour::black})
      passes->add(1, [stencil, runs, colour](const Vector& f, const Vector& u) {
        relax_colour(stencil, runs, colour, 1.0, f, u);
      });
    add_lexicographic(1, subtract(nodes, bulk_nodes(grid)));
  };

  const NodeSet inside = clip(grid.inside, grid.owned);
  if (variant.boundary == BoundaryRelaxation::kaczmarz) {
    add_interior(inside);
    // With no extra sweeps the band is the boundary rows alone, which nothing else would relax.
    passes->add(std::max(variant.band_sweeps, 1),
                [a, order = matrix.rows_of(variant.band), direction = kaczmarz_directions(matrix)](
                    const Vector& f, const Vector& u) { kaczmarz(a, order, direction, f, u); });
  } else if (variant.boundary == BoundaryRelaxation::block) {
    add_interior(subtract(inside, variant.band));
    passes->add(1, [a, blocks = band_blocks(matrix, variant.band)](const Vector& f, const Vector& u) {
      relax_blocks(a, blocks, f, u);
    });
  } else {
    add_lexicographic(1, grid.unknowns(grid.owned));
    add_lexicographic(variant.band_sweeps, variant.band);
  }
  return passes;
}

}  // namespace ghostmg::detail
