// The pressure in water that sloshes in an upright cylindrical tank, at the instant when it is at rest.
// Then laplace(p) = 0; the walls carry the weight, dp/dn = -rho g n_z; and p = 0 on the free surface.
// The surface here is that of the lowest sloshing mode, whose pressure is known:
//   p = rho g (a J1(k r) cos(theta) cosh(k (z + depth)) / cosh(k depth) - z),  with J1'(k radius) = 0.
#include <cmath>
#include <cstdio>
#include <numbers>

#include <ghostmg/ghostmg.hpp>

using namespace ghostmg;

namespace {

constexpr double radius = 0.45;        // m
constexpr double depth = 0.55;         // m, of the water at rest
constexpr double amplitude = 0.12;     // m
constexpr double weight = 998 * 9.81;  // rho g, in N/m^3
constexpr double wave_number = 1.8411837813406593 / radius;

double exact_pressure(const Point& x) {
  const double r = std::hypot(x[0], x[1]);
  const double mode = r > 0 ? j1(wave_number * r) * x[0] / r : 0;
  const double decay = std::cosh(wave_number * (x[2] + depth)) / std::cosh(wave_number * depth);
  return weight * (amplitude * mode * decay - x[2]);
}

double wall_gradient(const Point& /*x*/, const Point& normal) { return -weight * normal[2]; }

}  // namespace

int main(int argc, char** argv) {
  const Runtime runtime(argc, argv);
  const Shape tank = Shape::cylinder({0, 0, -depth}, {0, 0, 1}, radius);
  const Shape water = Shape::level_set([](const Point& x) { return -exact_pressure(x); });

  const Problem problem{
      .grid = {.lower = {-0.5, -0.5, -0.6}, .upper = {0.5, 0.5, 0.15}, .cells = {48, 48, 36}},
      .regions = {{.shape = tank, .name = "wall"}, {.shape = water, .name = "surface"}},
      .boundaries = {{.type = Condition::neumann, .value = wall_gradient, .on = {"wall"}},
                     {.type = Condition::dirichlet, .value = 0, .on = {"surface"}}},
  };
  Solver solver(MPI_COMM_WORLD, problem);
  const Result result = solver.solve();

  // A gauge near the floor, and the flux through the walls, which is the weight of a column of unit height.
  const Point gauge{0.3, 0.1, -0.5};
  const double reading = solver.probe({gauge})[0].value;
  const double wall_flux = solver.integrals().boundaries[0].flux;

  const double exact_flux = weight * std::numbers::pi * radius * radius;
  const double error = solver.errors(exact_pressure).max;
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) {
    std::printf("%d iterations, max error %.2e Pa\n", result.iterations, error);
    std::printf("gauge %.2f Pa (exact %.2f)\n", reading, exact_pressure(gauge));
    std::printf("flux through the walls %.1f N/m (exact %.1f)\n", wall_flux, exact_flux);
  }
  const double allowed = 1e-3 * weight * amplitude;
  const bool right = error < allowed && std::abs(reading - exact_pressure(gauge)) < allowed &&
                     std::abs(wall_flux / exact_flux - 1) < 0.02;
  return result.converged() && right ? 0 : 1;
}
