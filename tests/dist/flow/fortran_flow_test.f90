! A piston drives fluid past a cylinder, through the Fortran module and so through the C API. Each rank has a
! slab of rows, with a halo.
program fortran_flow_test
  use, intrinsic :: iso_c_binding
  use mpi_f08
  use ghostmg
  implicit none

  integer, parameter :: n = 30
  real(c_double), parameter :: h = 2d0 / n, radius = 0.4d0, pi = acos(-1d0)
  real(c_double), allocatable, target :: u(:, :), v(:, :), open_x(:, :), open_y(:, :), fraction(:, :)
  type(ghostmg_block) :: x(1), y(1)
  type(ghostmg_result) :: result
  type(ghostmg_field) :: piston(3)
  type(c_ptr) :: context, problem, body, solver
  integer :: rank, ranks, first, rows
  real(c_double) :: sums(2)

  call ok(ghostmg_context_create(context))
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  first = n * rank / ranks
  rows = n * (rank + 1) / ranks - first
  allocate (u(0:n + 2, 0:rows + 1), v(0:n + 1, 0:rows + 2), source=0d0)
  allocate (open_x(n + 1, rows), open_y(n, rows + 1), fraction(n, rows))

  call ok(ghostmg_problem_create(context, ghostmg_grid(2, [-1, -1, 0], [1, 1, 0], [n, n, 0]), problem))
  call ok(ghostmg_problem_set_centering(problem, GHOSTMG_CELL_CENTERING))
  call ok(ghostmg_shape_sphere(context, [0.05d0, 0.1d0, 0d0], radius, body))
  call ok(ghostmg_problem_add_region(problem, body, GHOSTMG_KEEP_OUTSIDE, 'body'))
  call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_NEUMANN, on='x-'))
  call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_DIRICHLET, on='x+'))
  call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_NEUMANN))
  call ok(ghostmg_solver_create(problem, MPI_COMM_WORLD%MPI_VAL, solver))

  piston(1) = ghostmg_constant(1.5d0)
  call ok(ghostmg_solver_set_wall_velocity(solver, 0, piston))
  x(1) = ghostmg_block_of(u, first=[0, first], halo=[1, 1])
  y(1) = ghostmg_block_of(v, first=[0, first], halo=[1, 1])
  call ok(ghostmg_solver_project(solver, 1, x, y, y, result))
  call ok(ghostmg_solver_get(solver, GHOSTMG_APERTURE_X, 1, [ghostmg_block_of(open_x, [0, first], [0, 0])]))
  call ok(ghostmg_solver_get(solver, GHOSTMG_APERTURE_Y, 1, [ghostmg_block_of(open_y, [0, first], [0, 0])]))
  call ok(ghostmg_solver_get(solver, GHOSTMG_VOLUME_FRACTION, 1, [ghostmg_block_of(fraction, [0, first], [0, 0])]))

  open_x = open_x * u(1:n + 1, 1:rows)
  open_y = open_y * v(1:n, 1:rows + 1)
  call expect(maxval(abs(open_x(2:, :) - open_x(:n, :) + open_y(:, 2:) - open_y(:, :rows))) < 2d-10, 'divergence')
  call MPI_Allreduce([h * sum(open_x(n + 1, :)), h * h * sum(fraction)], sums, 2, MPI_DOUBLE_PRECISION, MPI_SUM, &
                     MPI_COMM_WORLD)
  call expect(abs(sums(1) - 3) < 1d-8, 'outflow')
  call expect(abs(sums(2) - 4 + pi * radius**2) < 1d-4, 'volume')
  call expect(maxval(abs(u(:, 0))) + maxval(abs(v(0, :))) <= 0, 'halo')

  call expect(ghostmg_solver_project(solver, 0, x, y, y, result) == GHOSTMG_BAD_INPUT, 'status without blocks')
  call expect(index(ghostmg_message(context), 'in no block') > 0, 'message without blocks')
  call expect(ghostmg_solver_get(solver, GHOSTMG_WALL_FLUX + 1, 0, x) == GHOSTMG_BAD_INPUT, 'last quantity')

  call ghostmg_solver_destroy(solver)
  call ghostmg_shape_destroy(body)
  call ghostmg_problem_destroy(problem)
  call ghostmg_context_destroy(context)

contains

  subroutine expect(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (holds) return
    print *, 'wrong: ', what
    error stop 1
  end subroutine

  subroutine ok(status)
    integer, intent(in) :: status
    if (status /= GHOSTMG_OK) call expect(.false., ghostmg_message(context))
  end subroutine

end program
