! The functions of <ghostmg/ghostmg.h> that Fortran calls as they are. Handles are of type(c_ptr).
module ghostmg_interfaces
  use, intrinsic :: iso_c_binding
  use ghostmg_types
  implicit none

  interface
    integer(c_int) function ghostmg_context_create(context) bind(c)
      import
      type(c_ptr), intent(out) :: context
    end function
    subroutine ghostmg_context_destroy(context) bind(c)
      import
      type(c_ptr), value :: context
    end subroutine

    integer(c_int) function ghostmg_shape_level_set(context, level_set, shape) bind(c)
      import
      type(c_ptr), value :: context
      type(ghostmg_field), value :: level_set
      type(c_ptr), intent(out) :: shape
    end function
    integer(c_int) function ghostmg_shape_samples(context, grid, values, level, shape) bind(c)
      import
      type(c_ptr), value :: context
      type(ghostmg_grid), intent(in) :: grid
      type(ghostmg_field), value :: values
      real(c_double), value :: level
      type(c_ptr), intent(out) :: shape
    end function
    integer(c_int) function ghostmg_shape_sphere(context, center, radius, shape) bind(c)
      import
      type(c_ptr), value :: context
      real(c_double), intent(in) :: center(3)
      real(c_double), value :: radius
      type(c_ptr), intent(out) :: shape
    end function
    integer(c_int) function ghostmg_shape_box(context, lower, upper, shape) bind(c)
      import
      type(c_ptr), value :: context
      real(c_double), intent(in) :: lower(3), upper(3)
      type(c_ptr), intent(out) :: shape
    end function
    integer(c_int) function ghostmg_shape_cylinder(context, from, to, radius, shape) bind(c)
      import
      type(c_ptr), value :: context
      real(c_double), intent(in) :: from(3), to(3)
      real(c_double), value :: radius
      type(c_ptr), intent(out) :: shape
    end function
    integer(c_int) function ghostmg_shape_torus(context, center, axis, major, minor, shape) bind(c)
      import
      type(c_ptr), value :: context
      real(c_double), intent(in) :: center(3), axis(3)
      real(c_double), value :: major, minor
      type(c_ptr), intent(out) :: shape
    end function
    integer(c_int) function ghostmg_shape_half_space(context, point, normal, shape) bind(c)
      import
      type(c_ptr), value :: context
      real(c_double), intent(in) :: point(3), normal(3)
      type(c_ptr), intent(out) :: shape
    end function
    integer(c_int) function ghostmg_shape_triangles(context, count, corners, shape) bind(c)
      import
      type(c_ptr), value :: context
      integer(c_int64_t), value :: count
      real(c_double), intent(in) :: corners(3, 3, *)
      type(c_ptr), intent(out) :: shape
    end function
    integer(c_int) function ghostmg_shape_combine(context, operation, count, parts, shape) bind(c)
      import
      type(c_ptr), value :: context
      integer(c_int), value :: operation, count
      type(c_ptr), intent(in) :: parts(*)
      type(c_ptr), intent(out) :: shape
    end function
    integer(c_int) function ghostmg_shape_scale(shape, factors) bind(c)
      import
      type(c_ptr), value :: shape
      real(c_double), intent(in) :: factors(3)
    end function
    integer(c_int) function ghostmg_shape_rotate(shape, axis, degrees) bind(c)
      import
      type(c_ptr), value :: shape
      real(c_double), intent(in) :: axis(3)
      real(c_double), value :: degrees
    end function
    integer(c_int) function ghostmg_shape_translate(shape, offset) bind(c)
      import
      type(c_ptr), value :: shape
      real(c_double), intent(in) :: offset(3)
    end function
    subroutine ghostmg_shape_destroy(shape) bind(c)
      import
      type(c_ptr), value :: shape
    end subroutine

    ! `voxels` is c_loc of a contiguous array indexed (x, y, z).
    integer(c_int) function ghostmg_image_wrap(context, dimension, size, type, voxels, image) bind(c)
      import
      type(c_ptr), value :: context, voxels
      integer(c_int), value :: dimension, type
      integer(c_int), intent(in) :: size(3)
      type(c_ptr), intent(out) :: image
    end function
    subroutine ghostmg_image_destroy(image) bind(c)
      import
      type(c_ptr), value :: image
    end subroutine

    integer(c_int) function ghostmg_problem_create(context, grid, problem) bind(c)
      import
      type(c_ptr), value :: context
      type(ghostmg_grid), intent(in) :: grid
      type(c_ptr), intent(out) :: problem
    end function
    integer(c_int) function ghostmg_problem_set_field(problem, term, field) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: term
      type(ghostmg_field), value :: field
    end function
    integer(c_int) function ghostmg_problem_create_from_scan(context, scan, problem) bind(c)
      import
      type(c_ptr), value :: context
      type(ghostmg_scan), intent(in) :: scan
      type(c_ptr), intent(out) :: problem
    end function
    integer(c_int) function ghostmg_problem_grid(problem, grid) bind(c)
      import
      type(c_ptr), value :: problem
      type(ghostmg_grid), intent(out) :: grid
    end function
    integer(c_int) function ghostmg_problem_set_centering(problem, centering) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: centering
    end function
    integer(c_int) function ghostmg_problem_set_axis_coefficients(problem, count, coefficients) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: count
      type(ghostmg_field), intent(in) :: coefficients(*)
    end function
    integer(c_int) function ghostmg_problem_add_point_source(problem, at, strength) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), intent(in) :: at(3)
      real(c_double), value :: strength
    end function
    integer(c_int) function ghostmg_problem_set_thread_safe(problem, safe) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: safe
    end function
    integer(c_int) function ghostmg_problem_set_periodic_rise(problem, rise) bind(c)
      import
      type(c_ptr), value :: problem
      real(c_double), intent(in) :: rise(3)
    end function
    ! `comm` is as for ghostmg_solver_create.
    integer(c_int) function ghostmg_problem_effective(problem, comm, axes, effective, count, fractions) &
        bind(c, name='ghostmg_problem_effective_f')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: comm, count
      integer(c_int), intent(in) :: axes(3)
      type(ghostmg_effective), intent(out) :: effective
      real(c_double), intent(out) :: fractions(*)
    end function
    subroutine ghostmg_problem_destroy(problem) bind(c)
      import
      type(c_ptr), value :: problem
    end subroutine

    ! `comm` is a handle of the module mpi, or the component MPI_VAL of one of mpi_f08.
    integer(c_int) function ghostmg_solver_create(problem, comm, solver) &
        bind(c, name='ghostmg_solver_create_f')
      import
      type(c_ptr), value :: problem
      integer(c_int), value :: comm
      type(c_ptr), intent(out) :: solver
    end function
    integer(c_int) function ghostmg_solver_solve(solver, result) bind(c)
      import
      type(c_ptr), value :: solver
      type(ghostmg_result), intent(out) :: result
    end function
    ! The lists beyond the grid's dimension are not read, so any will do for them.
    integer(c_int) function ghostmg_solver_project(solver, count, x, y, z, result) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      type(ghostmg_block), intent(in) :: x(*), y(*), z(*)
      type(ghostmg_result), intent(out) :: result
    end function
    integer(c_int) function ghostmg_solver_set_wall_velocity(solver, boundary, velocity) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: boundary
      type(ghostmg_field), intent(in) :: velocity(3)
    end function
    integer(c_int) function ghostmg_solver_set_field(solver, term, field) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: term
      type(ghostmg_field), value :: field
    end function
    integer(c_int) function ghostmg_solver_set_boundary_value(solver, boundary, value) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: boundary
      type(ghostmg_field), value :: value
    end function
    integer(c_int) function ghostmg_solver_set_boundary_flux(solver, boundary, flux) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: boundary
      real(c_double), value :: flux
    end function
    integer(c_int) function ghostmg_solver_set_shapes(solver, count, shapes) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      type(c_ptr), intent(in) :: shapes(*)
    end function
    integer(c_int) function ghostmg_solver_get(solver, quantity, count, blocks) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: quantity, count
      type(ghostmg_block), intent(in) :: blocks(*)
    end function
    integer(c_int) function ghostmg_solver_probe(solver, count, points, probes) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      real(c_double), intent(in) :: points(3, *)
      type(ghostmg_probe), intent(out) :: probes(*)
    end function
    integer(c_int) function ghostmg_solver_integrals(solver, volume, count, integrals) bind(c)
      import
      type(c_ptr), value :: solver
      real(c_double), intent(out) :: volume
      integer(c_int), value :: count
      type(ghostmg_integrals), intent(out) :: integrals(*)
    end function
    integer(c_int) function ghostmg_solver_balance(solver, balance) bind(c)
      import
      type(c_ptr), value :: solver
      type(ghostmg_balance), intent(out) :: balance
    end function
    integer(c_int) function ghostmg_solver_statistics(solver, statistics) bind(c)
      import
      type(c_ptr), value :: solver
      type(ghostmg_statistics), intent(out) :: statistics
    end function
    integer(c_int) function ghostmg_solver_materials(solver, count, materials) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      type(ghostmg_material_statistics), intent(out) :: materials(*)
    end function
    integer(c_int) function ghostmg_solver_interfaces(solver, count, interfaces) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      type(ghostmg_interface_integrals), intent(out) :: interfaces(*)
    end function
    integer(c_int) function ghostmg_solver_apply_operator(solver, count, in, out) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      type(ghostmg_block), intent(in) :: in(*), out(*)
    end function
    integer(c_int) function ghostmg_solver_apply_preconditioner(solver, count, in, out) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), value :: count
      type(ghostmg_block), intent(in) :: in(*), out(*)
    end function
    integer(c_int) function ghostmg_solver_local_box(solver, lower, upper) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int), intent(out) :: lower(3), upper(3)
    end function
    integer(c_int) function ghostmg_solver_unknowns(solver, unknowns) bind(c)
      import
      type(c_ptr), value :: solver
      integer(c_int64_t), intent(out) :: unknowns
    end function
    subroutine ghostmg_solver_destroy(solver) bind(c)
      import
      type(c_ptr), value :: solver
    end subroutine
  end interface

end module
