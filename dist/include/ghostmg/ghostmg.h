/* The C API. docs/embedding.md is its guide; each function does what its C++ namesake does.
 *
 * The caller owns every handle and destroys it, in any order; destroying NULL does nothing. Arguments are
 * copied, except the data of callbacks and the arrays behind blocks and images. Points and indices have three
 * entries, of which those beyond the grid's dimension are zero. Nodes, regions, boundaries and materials
 * count from 0. */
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
typedef struct ghostmg_image ghostmg_image;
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
/* Where a grid's values lie. */
enum { GHOSTMG_NODE_CENTERING, GHOSTMG_CELL_CENTERING };
/* Types of an image's voxels in memory. */
enum { GHOSTMG_UINT8, GHOSTMG_UINT16, GHOSTMG_INT32, GHOSTMG_FLOAT, GHOSTMG_DOUBLE };
/* The surfaces of a scan's materials. */
enum { GHOSTMG_VOXELS, GHOSTMG_SMOOTH };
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
  GHOSTMG_RIGHT_SIDE,
  GHOSTMG_MATERIAL,
  GHOSTMG_VOLUME_FRACTION,
  GHOSTMG_APERTURE_X,
  GHOSTMG_APERTURE_Y,
  GHOSTMG_APERTURE_Z,
  GHOSTMG_FLUX_X,
  GHOSTMG_FLUX_Y,
  GHOSTMG_FLUX_Z,
  GHOSTMG_WALL_FLUX
};

/* A box with nodes at lower + i h, i = 0..cells, unless ghostmg_problem_set_centering moves them. */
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

/* It has a shape or, in a scan, labels and ranges. A field that is left zero is the problem's. */
typedef struct ghostmg_material {
  const char* name;
  const ghostmg_shape* shape;
  ghostmg_field coefficient[3]; /* the first alone, or one for each axis */
  ghostmg_field source, reaction;
  int label_count, range_count;
  const double* labels;
  const double* ranges; /* the lower and the upper end of each, both included */
} ghostmg_material;

/* Between the materials named a and b, either of which may be "background". With n from a into b and
 * q = -coefficient du/dn on a's side, u_a - u_b = jump + resistance q, and q + source flows on into b. */
typedef struct ghostmg_interface {
  const char *a, *b;
  ghostmg_field resistance, jump, source;
} ghostmg_interface;

/* A segmented image as the geometry. A zero stands for the default: voxels of size 1, a crop that ends with
 * the image, and one cell for each voxel. */
typedef struct ghostmg_scan {
  const ghostmg_image* image;
  double voxel[3];
  int crop_lower[3], crop_upper[3];
  int periodic[3];
  int surface, refine;
} ghostmg_scan;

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

typedef struct ghostmg_material_statistics {
  double volume, min, max, mean;
  double coefficient[3]; /* its mean, for each axis */
} ghostmg_material_statistics;

typedef struct ghostmg_interface_integrals {
  double area, flux;
} ghostmg_interface_integrals;

/* NaN stands for what was not asked for or does not exist. tensor[i][j] is the mean flux along i for a unit
 * gradient down j; it needs every axis periodic. */
typedef struct ghostmg_effective {
  double coefficient[3], tortuosity[3], tensor[3][3];
  int iterations[3];
  int outcome; /* of the last solve */
} ghostmg_effective;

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

/* Images. All local. `dataset` is NULL unless the file is HDF5. */
int ghostmg_image_read(ghostmg_context* context, const char* file, const char* dataset,
                       ghostmg_image** image);
/* The whole image, x fastest and without padding. It is not copied, and must outlive every use. */
int ghostmg_image_wrap(ghostmg_context* context, int dimension, const int size[3], int type,
                       const void* voxels, ghostmg_image** image);
void ghostmg_image_destroy(ghostmg_image* image);

/* A problem with its solver's options. All local: blocks are read by ghostmg_solver_create. */
int ghostmg_problem_create(ghostmg_context* context, const ghostmg_grid* grid, ghostmg_problem** problem);
/* On the scan's own grid, which is cell-centred and which ghostmg_problem_grid gives. */
int ghostmg_problem_create_from_scan(ghostmg_context* context, const ghostmg_scan* scan,
                                     ghostmg_problem** problem);
int ghostmg_problem_grid(const ghostmg_problem* problem, ghostmg_grid* grid);
/* Under cell centring the nodes are at lower + (i + 1/2) h, i = 0..cells - 1. */
int ghostmg_problem_set_centering(ghostmg_problem* problem, int centering);
int ghostmg_problem_add_region(ghostmg_problem* problem, const ghostmg_shape* shape, int keep,
                               const char* name);
int ghostmg_problem_add_boundary(ghostmg_problem* problem, const ghostmg_boundary* boundary);
int ghostmg_problem_set_field(ghostmg_problem* problem, int term, ghostmg_field field);
/* One for each axis, in place of GHOSTMG_COEFFICIENT; a count of 0 goes back to that. */
int ghostmg_problem_set_axis_coefficients(ghostmg_problem* problem, int count,
                                          const ghostmg_field* coefficients);
int ghostmg_problem_add_material(ghostmg_problem* problem, const ghostmg_material* material);
int ghostmg_problem_add_interface(ghostmg_problem* problem, const ghostmg_interface* contact);
int ghostmg_problem_add_point_source(ghostmg_problem* problem, const double at[3], double strength);
/* By how much u grows over one period of each periodic axis. */
int ghostmg_problem_set_periodic_rise(ghostmg_problem* problem, const double rise[3]);
/* Not zero if all callbacks, those given to its solver too, may be called from several threads at once. */
int ghostmg_problem_set_thread_safe(ghostmg_problem* problem, int safe);
/* Options have the names and the words of a deck's [solver] table. The default tolerance is the same at
 * either order. */
int ghostmg_problem_set_number(ghostmg_problem* problem, const char* option, double value);
int ghostmg_problem_set_choice(ghostmg_problem* problem, const char* option, const char* word);
void ghostmg_problem_destroy(ghostmg_problem* problem);

/* Collective: a unit drop along each axis whose flag is not zero, or along all if `axes` is NULL. It gives
 * the volume fractions of the first `count` materials, the background being the last. Both results are filled
 * for GHOSTMG_NOT_CONVERGED too. */
int ghostmg_problem_effective(ghostmg_problem* problem, MPI_Comm comm, const int axes[3],
                              ghostmg_effective* effective, int count, double* fractions);
int ghostmg_problem_effective_f(ghostmg_problem* problem, MPI_Fint comm, const int axes[3],
                                ghostmg_effective* effective, int count, double* fractions);
/* Local: the warnings of the last such call; NULL past the last. */
const char* ghostmg_problem_warning(const ghostmg_problem* problem, int index);

/* Collective, with the same status and message on all ranks. */
int ghostmg_solver_create(const ghostmg_problem* problem, MPI_Comm comm, ghostmg_solver** solver);
int ghostmg_solver_create_f(const ghostmg_problem* problem, MPI_Fint comm, ghostmg_solver** solver);
/* `result` may be NULL. It is filled for GHOSTMG_NOT_CONVERGED too. */
int ghostmg_solver_solve(ghostmg_solver* solver, ghostmg_result* result);
/* Likewise. x, y and z are `count` blocks each, of the faces across that axis; face i lies between the cells
 * i - 1 and i. Those beyond the grid's dimension are not read. */
int ghostmg_solver_project(ghostmg_solver* solver, int count, const ghostmg_block* x, const ghostmg_block* y,
                           const ghostmg_block* z, ghostmg_result* result);
int ghostmg_solver_set_wall_velocity(ghostmg_solver* solver, int boundary, const ghostmg_field velocity[3]);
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
/* Of the first `count` materials, the background being the last; and of the first `count` interfaces. */
int ghostmg_solver_materials(ghostmg_solver* solver, int count, ghostmg_material_statistics* materials);
int ghostmg_solver_interfaces(ghostmg_solver* solver, int count, ghostmg_interface_integrals* interfaces);
int ghostmg_solver_apply_operator(ghostmg_solver* solver, int count, const ghostmg_block* in,
                                  const ghostmg_block* out);
int ghostmg_solver_apply_preconditioner(ghostmg_solver* solver, int count, const ghostmg_block* in,
                                        const ghostmg_block* out);
/* Writes a result file, marked as converged if the last solve was. `fields` names its arrays, such as
 * "u,gradient"; NULL or "" is all. */
int ghostmg_solver_write_result(ghostmg_solver* solver, const char* path, const char* fields,
                                int single_precision);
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
