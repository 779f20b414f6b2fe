/* The C API. docs/embedding.md is its guide; each function does what its C++ namesake does.
 *
 * The caller owns every handle and destroys it, in any order; destroying NULL does nothing. Arguments are
 * copied, except the data of callbacks and the arrays behind blocks. Points and indices have three entries,
 * of which those beyond the grid's dimension are zero. Nodes, regions and boundaries count from 0. */
#ifndef GHOSTMG_GHOSTMG_H
#define GHOSTMG_GHOSTMG_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct ghostmg_context ghostmg_context;
typedef struct ghostmg_shape ghostmg_shape;
typedef struct ghostmg_problem ghostmg_problem;
typedef struct ghostmg_solver ghostmg_solver;

/* Statuses, which a function of type int returns. ghostmg_message explains all but GHOSTMG_OK. */
enum { GHOSTMG_OK, GHOSTMG_ERROR, GHOSTMG_BAD_INPUT, GHOSTMG_NOT_CONVERGED };
/* Which side of a shape is kept. */
enum { GHOSTMG_KEEP_INSIDE, GHOSTMG_KEEP_OUTSIDE };
/* Types of boundary condition. */
enum { GHOSTMG_DIRICHLET, GHOSTMG_NEUMANN, GHOSTMG_ROBIN, GHOSTMG_FLOATING };
/* Terms of the equation, and the guess. */
enum { GHOSTMG_SOURCE, GHOSTMG_COEFFICIENT, GHOSTMG_REACTION, GHOSTMG_GUESS };
/* Ways to combine shapes. */
enum { GHOSTMG_UNION, GHOSTMG_INTERSECTION, GHOSTMG_DIFFERENCE };
/* Why a solve ended. */
enum { GHOSTMG_CONVERGED, GHOSTMG_ITERATION_LIMIT, GHOSTMG_ROUND_OFF, GHOSTMG_DIVERGED, GHOSTMG_INTERRUPTED };
/* Quantities to copy out. */
enum {
  GHOSTMG_SOLUTION,
  GHOSTMG_GRADIENT_X,
  GHOSTMG_GRADIENT_Y,
  GHOSTMG_GRADIENT_Z,
  GHOSTMG_INSIDE,
  GHOSTMG_DISTANCE,
  GHOSTMG_CONDITION,
  GHOSTMG_UNKNOWN,
  GHOSTMG_RIGHT_SIDE
};

/* A box with nodes at lower + i h, i = 0..cells. */
typedef struct ghostmg_grid {
  int dimension;
  double lower[3], upper[3];
  int cells[3];
  int periodic[3];
  int axisymmetric;
} ghostmg_grid;

/* The nodes lower <= i < upper, of which node i is at data[sum of (i - lower) * strides]. An axis beyond the
 * grid's dimension spans 0 to 1. */
typedef struct ghostmg_block {
  int lower[3], upper[3];
  double* data;
  ptrdiff_t strides[3];
  int on_device;
} ghostmg_block;

/* A callback that cannot give a value returns NaN. `normal` points out of the domain. */
typedef double (*ghostmg_function)(const double x[3], void* data);
typedef double (*ghostmg_boundary_function)(const double x[3], const double normal[3], void* data);

/* A scalar field: make it with one of the four functions below. All zero, it stands for the default. */
typedef struct ghostmg_field {
  int kind, count;
  double constant;
  ghostmg_function function;
  ghostmg_boundary_function boundary_function;
  void* data;
  const ghostmg_block* blocks;
} ghostmg_field;

ghostmg_field ghostmg_constant(double value);
ghostmg_field ghostmg_callback(ghostmg_function function, void* data);
ghostmg_field ghostmg_boundary_callback(ghostmg_boundary_function function, void* data);
ghostmg_field ghostmg_blocks(int count, const ghostmg_block* blocks);

typedef struct ghostmg_boundary {
  int type;
  const char* on; /* names of regions and faces, separated by commas; NULL is everywhere */
  ghostmg_field value, where, k;
  double flux;
} ghostmg_boundary;

/* The pointers are valid until the solver's next solve or its end. */
typedef struct ghostmg_result {
  int outcome, iterations;
  double residual;
  int history_size, removed_source_size;
  const double* history;
  const double* removed_source;
} ghostmg_result;

typedef struct ghostmg_probe {
  double value, gradient[3];
} ghostmg_probe;

typedef struct ghostmg_integrals {
  double area, flux, mean;
} ghostmg_integrals;

typedef struct ghostmg_balance {
  double source, reaction, boundaries, imbalance;
} ghostmg_balance;

typedef struct ghostmg_statistics {
  double min, max, mean, integral, energy;
} ghostmg_statistics;

const char* ghostmg_version(void);
const char* ghostmg_build_options(void);

/* Starts MPI and Kokkos where nobody has; they end with the last handle made from the context, and cannot
 * start again. Even on failure there is a context, to ask for the message and to destroy. Collective. */
int ghostmg_context_create(ghostmg_context** context);
void ghostmg_context_destroy(ghostmg_context* context);
/* Explains the last status other than GHOSTMG_OK from the context or a handle made from it. */
const char* ghostmg_message(const ghostmg_context* context);

/* Shapes. All local. */
int ghostmg_shape_level_set(ghostmg_context* context, ghostmg_field level_set, ghostmg_shape** shape);
int ghostmg_shape_samples(ghostmg_context* context, const ghostmg_grid* grid, ghostmg_field values,
                          double level, ghostmg_shape** shape);
int ghostmg_shape_sphere(ghostmg_context* context, const double center[3], double radius,
                         ghostmg_shape** shape);
int ghostmg_shape_box(ghostmg_context* context, const double lower[3], const double upper[3],
                      ghostmg_shape** shape);
int ghostmg_shape_cylinder(ghostmg_context* context, const double from[3], const double to[3], double radius,
                           ghostmg_shape** shape);
int ghostmg_shape_torus(ghostmg_context* context, const double center[3], const double axis[3], double major,
                        double minor, ghostmg_shape** shape);
int ghostmg_shape_half_space(ghostmg_context* context, const double point[3], const double normal[3],
                             ghostmg_shape** shape);
/* Nine coordinates for each triangle. */
int ghostmg_shape_triangles(ghostmg_context* context, int64_t count, const double* corners,
                            ghostmg_shape** shape);
int ghostmg_shape_combine(ghostmg_context* context, int operation, int count, ghostmg_shape* const* parts,
                          ghostmg_shape** shape);
/* These three change the handle, and not the problems and solvers that were given it earlier. */
int ghostmg_shape_scale(ghostmg_shape* shape, const double factors[3]);
int ghostmg_shape_rotate(ghostmg_shape* shape, const double axis[3], double degrees);
int ghostmg_shape_translate(ghostmg_shape* shape, const double offset[3]);
void ghostmg_shape_destroy(ghostmg_shape* shape);

/* A problem with its solver's options. All local: blocks are read by ghostmg_solver_create. */
int ghostmg_problem_create(ghostmg_context* context, const ghostmg_grid* grid, ghostmg_problem** problem);
int ghostmg_problem_add_region(ghostmg_problem* problem, const ghostmg_shape* shape, int keep,
                               const char* name);
int ghostmg_problem_add_boundary(ghostmg_problem* problem, const ghostmg_boundary* boundary);
int ghostmg_problem_set_field(ghostmg_problem* problem, int term, ghostmg_field field);
/* Options have the names and the words of a deck's [solver] table. */
int ghostmg_problem_set_number(ghostmg_problem* problem, const char* option, double value);
int ghostmg_problem_set_choice(ghostmg_problem* problem, const char* option, const char* word);
void ghostmg_problem_destroy(ghostmg_problem* problem);

/* Collective, with the same status and message on all ranks. */
int ghostmg_solver_create(const ghostmg_problem* problem, MPI_Comm comm, ghostmg_solver** solver);
int ghostmg_solver_create_f(const ghostmg_problem* problem, MPI_Fint comm, ghostmg_solver** solver);
/* `result` may be NULL. It is filled for GHOSTMG_NOT_CONVERGED too. */
int ghostmg_solver_solve(ghostmg_solver* solver, ghostmg_result* result);
int ghostmg_solver_set_field(ghostmg_solver* solver, int term, ghostmg_field field);
int ghostmg_solver_set_boundary_value(ghostmg_solver* solver, int boundary, ghostmg_field value);
int ghostmg_solver_set_boundary_flux(ghostmg_solver* solver, int boundary, double flux);
/* Moves the geometry: one new shape for each region, in order. */
int ghostmg_solver_set_shapes(ghostmg_solver* solver, int count, ghostmg_shape* const* shapes);
int ghostmg_solver_get(ghostmg_solver* solver, int quantity, int count, const ghostmg_block* blocks);
/* Three coordinates for each of this rank's points. */
int ghostmg_solver_probe(ghostmg_solver* solver, int count, const double* points, ghostmg_probe* probes);
/* The domain's volume, if `volume` is not NULL, and the integrals of the first `count` boundaries. */
int ghostmg_solver_integrals(ghostmg_solver* solver, double* volume, int count, ghostmg_integrals* integrals);
int ghostmg_solver_balance(ghostmg_solver* solver, ghostmg_balance* balance);
int ghostmg_solver_statistics(ghostmg_solver* solver, ghostmg_statistics* statistics);
int ghostmg_solver_apply_operator(ghostmg_solver* solver, int count, const ghostmg_block* in,
                                  const ghostmg_block* out);
int ghostmg_solver_apply_preconditioner(ghostmg_solver* solver, int count, const ghostmg_block* in,
                                        const ghostmg_block* out);
void ghostmg_solver_destroy(ghostmg_solver* solver);

/* Local. */
int ghostmg_solver_local_box(ghostmg_solver* solver, int lower[3], int upper[3]);
int ghostmg_solver_unknowns(ghostmg_solver* solver, int64_t* unknowns);
/* The warnings of the set-up, then those of the last solve; NULL past the last. */
const char* ghostmg_solver_warning(const ghostmg_solver* solver, int index);

#ifdef __cplusplus
}
#endif

#endif
