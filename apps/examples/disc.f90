! A solve from Fortran: -laplace(u) = 16 r^2 in a disc of radius R, with u = 0 on its rim, so u = R^4 - r^4.
! Each rank holds a slab of rows, with a halo of one node.
program disc
  use, intrinsic :: iso_c_binding
  use mpi_f08
  use ghostmg
  implicit none
  integer, parameter :: n = 128
  real(c_double), parameter :: radius = 0.8d0, h = 2d0 / n
  real(c_double), allocatable, target :: r2(:, :), f(:, :), u(:, :)
  type(ghostmg_block), target :: source(1)
  type(ghostmg_grid) :: grid
  type(ghostmg_result) :: result
  type(c_ptr) :: context, circle, problem, solver
  real(c_double) :: own_error, error
  integer :: rank, ranks, first, last, i, j

  call MPI_Init()
  call MPI_Comm_rank(MPI_COMM_WORLD, rank)
  call MPI_Comm_size(MPI_COMM_WORLD, ranks)
  first = (n + 1) * rank / ranks
  last = (n + 1) * (rank + 1) / ranks - 1
  allocate (r2(-1:n + 1, first - 1:last + 1), f(-1:n + 1, first - 1:last + 1), u(-1:n + 1, first - 1:last + 1))
  do concurrent (i = -1:n + 1, j = first - 1:last + 1)
    r2(i, j) = (i * h - 1)**2 + (j * h - 1)**2
  end do
  f(:, :) = 16 * r2
  u(:, :) = 0

  call check(ghostmg_context_create(context))
  grid = ghostmg_grid(dimension=2, lower=[-1, -1, 0], upper=[1, 1, 0], cells=[n, n, 0])
  source(1) = ghostmg_block_of(f, first=[0, first], halo=[1, 1])
  call check(ghostmg_problem_create(context, grid, problem))
  call check(ghostmg_shape_sphere(context, [0d0, 0d0, 0d0], radius, circle))
  call check(ghostmg_problem_add_region(problem, circle, GHOSTMG_KEEP_INSIDE, 'rim'))
  call check(ghostmg_problem_add_boundary(problem, GHOSTMG_DIRICHLET, ghostmg_constant(0d0), on='rim'))
  call check(ghostmg_problem_set_field(problem, GHOSTMG_SOURCE, ghostmg_blocks(source)))
  call check(ghostmg_solver_create(problem, MPI_COMM_WORLD%MPI_VAL, solver))
  call check(ghostmg_solver_solve(solver, result))
  call check(ghostmg_solver_get(solver, GHOSTMG_SOLUTION, 1, [ghostmg_block_of(u, [0, first], [1, 1])]))

  own_error = maxval(abs(u(:, first:last) - (radius**4 - r2(:, first:last)**2)), r2(:, first:last) < radius**2)
  call MPI_Allreduce(own_error, error, 1, MPI_DOUBLE_PRECISION, MPI_MAX, MPI_COMM_WORLD)
  if (rank == 0) print '(i0, a, es8.2)', result%iterations, ' iterations, max error ', error

  call ghostmg_solver_destroy(solver)
  call ghostmg_problem_destroy(problem)
  call ghostmg_shape_destroy(circle)
  call ghostmg_context_destroy(context)
  deallocate (r2, f, u)
  call MPI_Finalize()
  ! The stencil's truncation error is 4 h^2, which makes an error of h^2 R^2 at the centre.
  if (.not. error < 1.1d0 * h**2 * radius**2) error stop 'the error is too large'

contains

  subroutine check(status)
    integer, intent(in) :: status
    if (status == GHOSTMG_OK) return
    print '(a)', ghostmg_message(context)
    call MPI_Abort(MPI_COMM_WORLD, status)
  end subroutine

end program
