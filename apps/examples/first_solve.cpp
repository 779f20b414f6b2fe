// Solves -laplace(u) = 14 sin x sin 2y sin 3z in a ball, and compares with the exact solution.
#include <cmath>
#include <cstdio>

#include <ghostmg/ghostmg.hpp>

int main(int argc, char** argv) {
  using namespace ghostmg;
  const Runtime runtime(argc, argv);
  const auto exact = [](const Point& x) { return std::sin(x[0]) * std::sin(2 * x[1]) * std::sin(3 * x[2]); };

  const Problem problem{
      .grid = {.lower = {-0.5, -0.5, -0.5}, .upper = {0.5, 0.5, 0.5}, .cells = {128, 128, 128}},
      .regions = {{.shape = Shape::sphere({0, 0, 0}, 0.392)}},
      .boundaries = {{.type = Condition::dirichlet, .value = exact}},
      .source = [&](const Point& x) { return 14 * exact(x); },
  };
  Solver solver(MPI_COMM_WORLD, problem);
  const Result result = solver.solve();
  const double error = solver.errors(exact).max;

  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) std::printf("%d iterations, max error %.2e\n", result.iterations, error);
  return result.converged() && error < 2e-7 ? 0 : 1;
}
