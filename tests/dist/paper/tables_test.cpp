// Some cells of the paper's tables; tools/validate runs them all.
#include <doctest/doctest.h>

#include <ghostmg/solver.hpp>

#include "paper/problems.hpp"

namespace {

using namespace ghostmg;

/// On one rank, as in the paper: the lexicographic order depends on the partition.
double factor(const std::string& shape, int cells, const Options& options) {
  return Solver(MPI_COMM_SELF, paper::problem(shape, cells), options).convergence_factor().factor;
}

}  // namespace

// The paper prints 0.185 and 0.122; see docs/validation.md. These are from tools/paper/interval.py.
TEST_CASE("the 1D factors are the spectral radii of the paper's iteration matrices") {
  for (const auto& [sweeps, radius] : {std::pair{2, 0.1138}, {3, 0.0778}}) {
    Options options = paper::method(Cycle::v, sweeps, 8);
    options.band_sweeps = 0;
    CHECK(std::abs(factor("interval", 64, options) - radius) < 0.002);
  }
}

TEST_CASE("without extra sweeps the boundary spoils every cycle") {
  for (const Cycle cycle : {Cycle::two_grid, Cycle::v, Cycle::w}) {
    Options options = paper::method(cycle, 3, 8);
    options.band_sweeps = 0;
    const double found = factor("circle", 64, options);
    CHECK(found >= 0.5);
    CHECK(found < 1);
  }
}

TEST_CASE("with extra sweeps the factors are near the published or the Fourier value") {
  struct Cell {
    std::string shape;
    int sweeps;
    int coarsest;
    double published;
  };
  for (const Cell& cell : {Cell{"circle", 2, 8, 0.11},
                           {"circle", 3, 8, 0.09},
                           {"ellipse", 2, 32, 0.14},
                           {"ellipse", 3, 8, 0.12},
                           {"saddle", 3, 16, 0.09},
                           {"flower", 3, 32, 0.49}}) {
    CAPTURE(cell.shape);
    const double fourier = cell.sweeps == 2 ? 0.193 : 0.119;
    CHECK(factor(cell.shape, 64, paper::method(Cycle::w, cell.sweeps, cell.coarsest)) <=
          std::max(cell.published, fourier) + 0.04);
  }
}

TEST_CASE("block relaxation and five fictitious-time sweeps reach the Fourier value, and Kaczmarz does not") {
  const auto with = [](BoundaryRelaxation relaxation, int band_sweeps) {
    Options options = paper::method(Cycle::two_grid, 3, 32);
    options.boundary_relaxation = relaxation;
    options.band_sweeps = band_sweeps;
    return factor("circle", 64, options);
  };
  CHECK(with(BoundaryRelaxation::block, 0) < 0.119);
  CHECK(with(BoundaryRelaxation::fictitious_time, 5) < 0.119);
  const double kaczmarz = with(BoundaryRelaxation::kaczmarz, 5);
  CHECK(kaczmarz > 0.119);
  CHECK(with(BoundaryRelaxation::kaczmarz, 10) < kaczmarz);
}

TEST_CASE("the default solver converges on the flower with a coarsest grid of 8") {
  for (const int cells : {16, 32, 64, 128}) {
    CAPTURE(cells);
    Problem problem = paper::problem("flower", cells);
    problem.source = 1;
    const Result result = Solver(MPI_COMM_WORLD, problem, {.coarsest_cells = 8}).solve();
    CHECK(result.converged());
    CHECK(result.iterations <= 20);
  }
}
