/* A spherical capacitor from C: u = 1 at r = 0.1 and u = 0 at r = 0.5. Then u = (1/r - 2) / 8, and the flux
 * through the inner sphere is pi / 2. */
#include <math.h>
#include <stdio.h>

#include <ghostmg/ghostmg.h>

static void check(const ghostmg_context* context, int status) {
  if (status == GHOSTMG_OK) return;
  fprintf(stderr, "%s\n", ghostmg_message(context));
  MPI_Abort(MPI_COMM_WORLD, status);
}

static void add_electrode(ghostmg_context* context, ghostmg_problem* problem, const char* name, double radius,
                          int keep, double potential) {
  const double center[3] = {0, 0, 0};
  const ghostmg_boundary held = {.type = GHOSTMG_DIRICHLET, .on = name, .value = ghostmg_constant(potential)};
  ghostmg_shape* sphere = NULL;
  check(context, ghostmg_shape_sphere(context, center, radius, &sphere));
  check(context, ghostmg_problem_add_region(problem, sphere, keep, name));
  check(context, ghostmg_problem_add_boundary(problem, &held));
  ghostmg_shape_destroy(sphere);
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  ghostmg_context* context = NULL;
  const int started = ghostmg_context_create(&context);
  check(context, started);

  const ghostmg_grid grid = {
      .dimension = 3, .lower = {-0.55, -0.55, -0.55}, .upper = {0.55, 0.55, 0.55}, .cells = {64, 64, 64}};
  ghostmg_problem* problem = NULL;
  check(context, ghostmg_problem_create(context, &grid, &problem));
  add_electrode(context, problem, "inner", 0.1, GHOSTMG_KEEP_OUTSIDE, 1);
  add_electrode(context, problem, "outer", 0.5, GHOSTMG_KEEP_INSIDE, 0);

  ghostmg_solver* solver = NULL;
  ghostmg_result result;
  check(context, ghostmg_solver_create(problem, MPI_COMM_WORLD, &solver));
  check(context, ghostmg_solver_solve(solver, &result));

  const double point[3] = {0.15, 0.2, 0}; /* r = 0.25, so u = 0.25 */
  ghostmg_probe probe;
  ghostmg_integrals inner;
  check(context, ghostmg_solver_probe(solver, 1, point, &probe));
  check(context, ghostmg_solver_integrals(solver, NULL, 1, &inner));

  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) printf("%d iterations, u = %.5f, flux = %.5f\n", result.iterations, probe.value, inner.flux);

  ghostmg_solver_destroy(solver);
  ghostmg_problem_destroy(problem);
  ghostmg_context_destroy(context);
  MPI_Finalize();
  return fabs(probe.value - 0.25) < 2.5e-3 && fabs(inner.flux / 1.5707963 - 1) < 0.03 ? 0 : 1;
}
