! With fortran_materials_test.f90, calls every function of the Fortran module, and so of the C API: a type
! that differs from C's shows here.
module fortran_test_fields
  use, intrinsic :: iso_c_binding
  implicit none
contains
  ! `data` points to a factor.
  real(c_double) function harmonic(x, data) bind(c)
    real(c_double), intent(in) :: x(3)
    type(c_ptr), value :: data
    real(c_double), pointer :: factor
    call c_f_pointer(data, factor)
    harmonic = factor * (1 + x(1) * x(2) + 2 * x(3))
  end function

  ! du/dn + 3 u.
  real(c_double) function robin_value(x, normal, data) bind(c)
    real(c_double), intent(in) :: x(3), normal(3)
    type(c_ptr), value :: data
    robin_value = dot_product([x(2), x(1), 2d0], normal) + 3 * harmonic(x, data)
  end function

  real(c_double) function ball_level(x, data) bind(c)
    real(c_double), intent(in) :: x(3)
    type(c_ptr), value :: data
    real(c_double), pointer :: radius
    call c_f_pointer(data, radius)
    ball_level = norm2(x) - radius
  end function
end module

program fortran_test
  use, intrinsic :: iso_c_binding
  use mpi_f08
  use ghostmg
  use fortran_test_fields
  implicit none
  real(c_double), parameter :: pi = acos(-1d0), origin(3) = 0, z(3) = [0, 0, 1]
  real(c_double), target :: one = 1, two = 2, radius = 0.71d0
  type(ghostmg_grid), parameter :: grid = ghostmg_grid(3, [-1, -1, -1], [1, 1, 1], [20, 22, 24])
  type(c_ptr) :: context
  integer :: failures = 0

  call ok(ghostmg_context_create(context))  ! starts MPI too
  call expect(index(ghostmg_version(), '.') > 1, 'version')
  call expect(index(ghostmg_build_options(), 'Kokkos') > 0, 'build options')
  call test_solves()
  call test_shapes()
  call test_blocks()
  call ghostmg_context_destroy(context)
  if (failures > 0) error stop 1

contains

  subroutine expect(condition, what)
    logical, intent(in) :: condition
    character(*), intent(in) :: what
    if (condition) return
    print '(2a)', 'failed: ', what
    failures = failures + 1
  end subroutine

  subroutine ok(status)
    integer, intent(in) :: status
    if (status /= GHOSTMG_OK) call expect(.false., ghostmg_message(context))
  end subroutine

  subroutine test_solves()
    real(c_double), parameter :: x(3, 1) = reshape([0.2d0, -0.3d0, 0.1d0], [3, 1])
    real(c_double), allocatable, target :: u(:, :, :), v(:, :, :)
    real(c_double), pointer :: history(:)
    type(c_ptr) :: problem, ball(1), solver
    type(ghostmg_block) :: u_block(1), v_block(1)
    type(ghostmg_result) :: result
    type(ghostmg_probe) :: probe(1)
    integer :: lower(3), upper(3), status
    integer(c_int64_t) :: unknowns, inside

    call ok(ghostmg_problem_create(context, grid, problem))
    call ok(ghostmg_shape_level_set(context, ghostmg_callback(ball_level, c_loc(radius)), ball(1)))
    call ok(ghostmg_problem_add_region(problem, ball(1), GHOSTMG_KEEP_INSIDE, 'ball   '))
    call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_ROBIN, on='ball', k=ghostmg_constant(3d0), &
                                         value=ghostmg_boundary_callback(robin_value, c_loc(one))))
    call ok(ghostmg_problem_set_number(problem, 'tolerance', 1d-11))
    call ok(ghostmg_problem_set_choice(problem, 'cycle', 'W'))
    call ok(ghostmg_problem_set_choice(problem, 'scheme', 'pointwise'))
    status = ghostmg_problem_set_choice(problem, 'method', 'magic')
    call expect(index(ghostmg_message(context), "'magic'") > 0, 'message')
    call expect(status == GHOSTMG_BAD_INPUT, 'status')
    call ok(ghostmg_solver_create(problem, MPI_COMM_WORLD%MPI_VAL, solver))
    call ok(ghostmg_solver_solve(solver, result))
    call c_f_pointer(result%history, history, [result%history_size])
    call expect(result%outcome == GHOSTMG_CONVERGED .and. history(result%iterations + 1) < 1d-11, 'history')
    call expect(ghostmg_solver_warning(solver, 0) == '', 'no warning')
    call ok(ghostmg_solver_probe(solver, 1, x, probe))
    call expect(abs(probe(1)%value - 1.14d0) < 1d-7, 'value under a Robin condition')
    call expect(norm2(probe(1)%gradient - [-0.3d0, 0.2d0, 2d0]) < 1d-6, 'gradient')

    ! The default scheme is not exact for this solution, but fourth order is.
    call ghostmg_solver_destroy(solver)
    call ok(ghostmg_problem_set_choice(problem, 'scheme', 'balance'))
    call ok(ghostmg_problem_set_number(problem, 'order', 4d0))
    call ok(ghostmg_solver_create(problem, MPI_COMM_WORLD%MPI_VAL, solver))
    call ok(ghostmg_solver_solve(solver, result))
    call ok(ghostmg_solver_probe(solver, 1, x, probe))
    call expect(abs(probe(1)%value - 1.14d0) < 1d-8, 'value at fourth order')

    ! Twice the solution, in a ball that has moved. The reaction and the source cancel.
    call ghostmg_solver_destroy(solver)
    call ghostmg_problem_destroy(problem)
    call ok(ghostmg_problem_create(context, grid, problem))
    call ok(ghostmg_problem_add_region(problem, ball(1), GHOSTMG_KEEP_INSIDE, ''))
    call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_DIRICHLET, where=ghostmg_constant(1d0)))
    call ok(ghostmg_problem_set_field(problem, GHOSTMG_REACTION, ghostmg_constant(1d0)))
    call ok(ghostmg_solver_create(problem, MPI_COMM_WORLD%MPI_VAL, solver))
    call ok(ghostmg_shape_translate(ball(1), [0.05d0, 0d0, 0d0]))
    call ok(ghostmg_solver_set_shapes(solver, 1, ball))
    call ok(ghostmg_solver_set_field(solver, GHOSTMG_SOURCE, ghostmg_callback(harmonic, c_loc(two))))
    call ok(ghostmg_solver_set_boundary_value(solver, 0, ghostmg_callback(harmonic, c_loc(two))))
    call ok(ghostmg_solver_solve(solver, result))
    call ok(ghostmg_solver_probe(solver, 1, reshape([0.73d0, 0d0, 0d0], [3, 1]), probe))
    call expect(abs(probe(1)%value - 2) < 1d-7, 'value at a point that the move uncovered')

    call ok(ghostmg_solver_local_box(solver, lower, upper))
    allocate (u(lower(1):upper(1) - 1, lower(2):upper(2) - 1, lower(3):upper(3) - 1), source=0d0)
    allocate (v, source=u)
    u_block = ghostmg_block_of(u, lower, [0, 0, 0])
    v_block = ghostmg_block_of(v, lower, [0, 0, 0])
    call ok(ghostmg_solver_get(solver, GHOSTMG_INSIDE, 1, u_block))
    call ok(ghostmg_solver_unknowns(solver, unknowns))
    call MPI_Allreduce(nint(sum(u), c_int64_t), inside, 1, MPI_INTEGER8, MPI_SUM, MPI_COMM_WORLD)
    call expect(inside == unknowns .and. unknowns > 1000, 'unknowns')
    ! For f = 1 the solution is 1 - R / sinh(R) at the centre, which one cycle roughly finds.
    call ok(ghostmg_solver_apply_preconditioner(solver, 1, u_block, v_block))
    call expect(abs(largest(v) / (1 - radius / sinh(radius)) - 1) < 0.3d0, 'preconditioner')
    ! Of a constant, only the reaction is left at the centre.
    v(:, :, :) = 5
    call ok(ghostmg_solver_apply_operator(solver, 1, v_block, u_block))
    if (all(lower <= grid%cells / 2 .and. grid%cells / 2 < upper)) then
      call expect(abs(u(10, 11, 12) - 5) < 1d-8, 'operator')
    end if

    call ghostmg_solver_destroy(solver)
    call ghostmg_problem_destroy(problem)
    call ghostmg_shape_destroy(ball(1))
  end subroutine

  real(c_double) function largest(array)
    real(c_double), intent(in) :: array(:, :, :)
    call MPI_Allreduce(maxval(array), largest, 1, MPI_DOUBLE_PRECISION, MPI_MAX, MPI_COMM_WORLD)
  end function

  ! Cuts `shape` out of an earthed box, puts a charge on it, and checks the volume and the flux.
  subroutine check_body(shape, volume, what)
    type(c_ptr), intent(in) :: shape
    real(c_double), intent(in) :: volume
    character(*), intent(in) :: what
    type(c_ptr) :: problem, solver
    type(ghostmg_result) :: result
    type(ghostmg_integrals) :: integrals(1)
    type(ghostmg_balance) :: balance
    type(ghostmg_statistics) :: statistics
    real(c_double) :: rest
    call ok(ghostmg_problem_create(context, grid, problem))
    call ok(ghostmg_problem_add_region(problem, shape, GHOSTMG_KEEP_OUTSIDE, 'body'))
    call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_FLOATING, on='body', flux=1d0))
    call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_DIRICHLET, on='box'))
    call ok(ghostmg_solver_create(problem, MPI_COMM_WORLD%MPI_VAL, solver))
    call ok(ghostmg_solver_set_boundary_flux(solver, 0, 3d0))
    call ok(ghostmg_solver_solve(solver, result))
    call ok(ghostmg_solver_integrals(solver, rest, 1, integrals))
    call expect(abs((8 - rest) / volume - 1) < 0.05d0, 'volume of ' // what)
    call expect(abs(integrals(1)%flux / 3 - 1) < 0.05d0 .and. integrals(1)%mean > 0, 'flux of ' // what)
    call expect(ghostmg_solver_write_result(solver, 'u.vtkhdf', 'u,heat', .true.) == GHOSTMG_BAD_INPUT, 'an unknown field')
    call expect(index(ghostmg_message(context), '"heat"') > 0, 'its name')
    call ok(ghostmg_solver_balance(solver, balance))
    call expect(abs(balance%source) < 1d-12 .and. balance%imbalance < 1d-8, 'balance of ' // what)
    ! The energy of a charged conductor is its charge times its potential.
    call ok(ghostmg_solver_statistics(solver, statistics))
    call expect(abs(statistics%energy / (3 * integrals(1)%mean) - 1) < 1d-6, 'energy of ' // what)
    call expect(abs(statistics%integral / (statistics%mean * rest) - 1) < 1d-12, 'mean of ' // what)
    call ghostmg_solver_destroy(solver)
    call ghostmg_problem_destroy(problem)
    call ghostmg_shape_destroy(shape)
  end subroutine

  subroutine test_shapes()
    real(c_double) :: faces(3, 3, 8), signs(3)
    type(c_ptr) :: shape, parts(2)
    integer :: face, a

    call ok(ghostmg_shape_torus(context, origin, z, 0.5d0, 0.27d0, shape))
    call check_body(shape, 2 * pi**2 * 0.5d0 * 0.27d0**2, 'torus')
    call ok(ghostmg_shape_cylinder(context, -0.43d0 * z, 0.43d0 * z, 0.57d0, shape))
    call check_body(shape, pi * 0.57d0**2 * 0.86d0, 'cylinder')
    call ok(ghostmg_shape_box(context, [-1d0, -1d0, -1d0], [1d0, 1d0, 1d0], shape))
    call ok(ghostmg_shape_scale(shape, [0.53d0, 0.42d0, 0.61d0]))
    call ok(ghostmg_shape_rotate(shape, z, 20d0))
    call check_body(shape, 8 * 0.53d0 * 0.42d0 * 0.61d0, 'box')
    call ok(ghostmg_shape_samples(context, grid, ghostmg_callback(ball_level, c_loc(radius)), -0.1d0, shape))
    call check_body(shape, 4 * pi / 3 * (radius - 0.1d0)**3, 'samples')

    call ok(ghostmg_shape_sphere(context, origin, radius, parts(1)))
    call ok(ghostmg_shape_half_space(context, origin, [1d0, 2d0, 3d0], parts(2)))
    call ok(ghostmg_shape_combine(context, GHOSTMG_DIFFERENCE, 2, parts, shape))
    call ghostmg_shape_destroy(parts(1))
    call ghostmg_shape_destroy(parts(2))
    call check_body(shape, 2 * pi / 3 * radius**3, 'half ball')

    faces = 0
    do face = 1, 8
      signs = [(merge(1, -1, btest(face, a)), a=0, 2)]
      do concurrent (a = 1:3)
        faces(a, a, face) = 0.77d0 * signs(a)
      end do
    end do
    call ok(ghostmg_shape_triangles(context, 8_c_int64_t, faces, shape))
    call check_body(shape, 4 * 0.77d0**3 / 3, 'octahedron')
  end subroutine

  subroutine test_blocks()
    real(c_double), target :: array(3, -1:6, 0:4)
    type(ghostmg_block), target :: block, none(0)
    type(ghostmg_field) :: field
    block = ghostmg_block_of(array(2, :, :), first=[10, 20], halo=[2, 1])
    call expect(all(block%lower == [10, 20, 0]) .and. all(block%upper == [14, 23, 1]), 'box of a section')
    call expect(all(block%strides(1:2) == [3, 24]), 'strides of a section')
    call expect(c_associated(block%data, c_loc(array(2, 1, 1))), 'first node of a section')
    block = ghostmg_block_of(array(1, 6:-1:-1, 0), first=[0], halo=[0])
    call expect(block%strides(1) == -3 .and. block%upper(1) == 8, 'a reversed line')
    block = ghostmg_block_of(array(:, :, 1:0), [0, 0, 0], [0, 0, 0])
    call expect(any(block%upper <= block%lower), 'an empty section')
    field = ghostmg_blocks(none)
    call expect(field%count == 0, 'no blocks')
  end subroutine

end program
