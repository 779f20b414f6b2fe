#include "random_problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "random_shape.hpp"

namespace sweep {
namespace {

using namespace ghostmg;

double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// offset + amplitude sin(k . t + phase), where t is x, but for r^2 / 2 in place of r.
struct Wave {
  Point k{};
  double phase = 0;
  double offset = 0;
  double amplitude = 1;
  bool axisymmetric = false;

  double angle(const Point& x) const {
    return phase + dot(k, {axisymmetric ? x[0] * x[0] / 2 : x[0], x[1], x[2]});
  }
  Point rate(const Point& x) const { return {axisymmetric ? k[0] * x[0] : k[0], k[1], k[2]}; }
  double operator()(const Point& x) const { return offset + amplitude * std::sin(angle(x)); }
  double slope(const Point& x, const Point& along) const {
    return amplitude * std::cos(angle(x)) * dot(rate(x), along);
  }
  double laplacian(const Point& x) const {
    return amplitude *
           ((axisymmetric ? 2 * k[0] * std::cos(angle(x)) : 0) - dot(rate(x), rate(x)) * std::sin(angle(x)));
  }
};

Wave random_wave(Dice& dice, const Grid& grid) {
  Wave wave{dice.point(grid.dimension, 2.5), dice.between(0, 6)};
  for (int a = 0; a < grid.dimension; ++a)
    if (grid.periodic[a]) wave.k[a] = 2 * std::numbers::pi / (grid.upper[a] - grid.lower[a]);
  wave.axisymmetric = grid.coordinates == Coordinates::axisymmetric;
  return wave;
}

/// About [-1, 1] on each axis.
Grid random_grid(Dice& dice, std::string& description) {
  Grid grid;
  grid.dimension = dice.chance(0.5) ? 2 : 3;
  const double cells = grid.dimension == 2 ? dice.log_between(40, 400) : dice.log_between(24, 64);
  const bool stretched = dice.chance(0.25);
  for (int a = 0; a < grid.dimension; ++a) {
    grid.lower[a] = -dice.between(0.9, 1.1);
    grid.upper[a] = dice.between(0.9, 1.1);
    grid.cells[a] =
        static_cast<int>(cells * (stretched ? dice.log_between(0.55, 2) : dice.between(0.95, 1.05)));
    description += fmt::format("{}{}", a > 0 ? "x" : "", grid.cells[a]);
  }
  if (grid.dimension == 2 && dice.chance(0.15)) {
    grid.coordinates = Coordinates::axisymmetric;
    grid.lower[0] = dice.chance(0.7) ? 0 : 0.05;
    description += " axisymmetric";
  } else if (dice.chance(0.15)) {
    grid.periodic[dice.below(grid.dimension)] = true;
    description += " periodic";
  }
  return grid;
}

std::vector<Region> random_regions(Dice& dice, const Grid& grid, std::string& description) {
  const int dim = grid.dimension;
  // Shapes stay clear of periodic faces.
  const bool periodic = std::count(grid.periodic.begin(), grid.periodic.end(), true) > 0;
  std::vector<Region> regions;
  if (!periodic && dice.chance(0.65)) {
    description += " in:";
    const Shape shape = random_shape(dice, dim, dice.between(0.7, 1.4), description);
    regions.push_back({shape.translated(dice.point(dim, 0.2)), Keep::inside, "vessel"});
  }
  for (int body = dice.below(4); body > 0; --body) {
    description += " out:";
    const Shape shape = random_shape(dice, dim, dice.log_between(0.06, 0.35), description);
    regions.push_back({shape.translated(dice.point(dim, periodic ? 0.45 : 0.8)), Keep::outside,
                       fmt::format("body{}", body)});
  }
  if (!periodic && dice.chance(0.12)) {
    description += " wall";
    const double thickness = dice.between(0.2, 3) * grid.spacing(0);
    regions.push_back({random_wall(dice, dim, thickness), Keep::outside, "wall"});
  }
  return regions;
}

Boundary random_boundary(Dice& dice, const Wave& u, const Wave& beta, bool only_neumann,
                         std::string& description) {
  const int kind = only_neumann ? 1 : dice.below(5) / 2;
  description += "DNR"[kind];
  if (kind == 0) return {Condition::dirichlet, u};
  const double k = kind == 2 ? dice.log_between(0.1, 1e4) : 0;
  const auto value = [=](const Point& x, const Point& normal) {
    return beta(x) * u.slope(x, normal) + k * u(x);
  };
  return {kind == 1 ? Condition::neumann : Condition::robin, value, {}, 1, k};
}

}  // namespace

RandomProblem random_problem(int seed) {
  Dice dice(seed);
  RandomProblem result;
  Problem& problem = result.problem;
  std::string& description = result.description;
  const Grid& grid = problem.grid = random_grid(dice, description);
  problem.regions = random_regions(dice, grid, description);
  result.ranks = 1 + dice.below(4);

  const Wave u = random_wave(dice, grid);
  Wave beta = random_wave(dice, grid);
  beta.offset = dice.log_between(0.1, 10);
  beta.amplitude = dice.chance(0.3) ? beta.offset * dice.between(0.2, 0.8) : 0;
  const double reaction = dice.chance(0.2) ? dice.log_between(0.1, 1e5) : 0;
  description += beta.amplitude > 0 ? " beta" : "";
  description += reaction > 0 ? fmt::format(" reaction={:.2g} ", reaction) : " ";
  problem.coefficient = beta.amplitude > 0 ? Field(beta) : Field(beta.offset);
  problem.reaction = reaction;
  problem.source = [=](const Point& x) {
    const double along = u.amplitude * std::cos(u.angle(x)) * beta.slope(x, u.rate(x));
    return reaction * u(x) - beta(x) * u.laplacian(x) - along;
  };
  result.exact = u;
  result.wavenumber =
      std::max(std::sqrt(dot(u.k, u.k)), 1.0) + (beta.amplitude > 0 ? std::sqrt(dot(beta.k, beta.k)) : 0);

  const bool only_neumann = dice.chance(0.12);
  std::vector<std::string> surfaces{"box"};
  for (const Region& region : problem.regions) surfaces.push_back(region.name);
  for (const std::string& surface : surfaces) {
    if (dice.chance(0.4)) {
      Boundary part = random_boundary(dice, u, beta, only_neumann, description);
      part.on = {surface};
      part.where = [normal = dice.point(grid.dimension, 1)](const Point& x) {
        return dot(x, normal) > 0 ? 1.0 : 0.0;
      };
      problem.boundaries.push_back(part);
    }
    problem.boundaries.push_back(random_boundary(dice, u, beta, only_neumann, description));
    problem.boundaries.back().on = {surface};
    description += ",";
  }
  description.pop_back();
  return result;
}

}  // namespace sweep
