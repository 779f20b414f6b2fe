! Calls the functions for materials, scans and effective properties. Its argument is apps/decks/grains.tiff.
program fortran_materials_test
  use, intrinsic :: iso_c_binding
  use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
  use mpi_f08
  use ghostmg
  implicit none
  type(c_ptr) :: context
  integer :: failures = 0

  call ok(ghostmg_context_create(context))
  call test_layers()
  call test_periodic_cell()
  call test_image_in_memory()
  call test_image_in_a_file()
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

  logical function near(found, expected)
    real(c_double), intent(in) :: found, expected
    near = abs(found - expected) < 1d-7
  end function

  ! Two layers in series, with a contact resistance and a jump; then with sources of every kind.
  subroutine test_layers()
    real(c_double), parameter :: flux = (1 - 0.2d0) / (0.43d0 / 4 + 0.1d0 + 0.57d0 / 2)
    type(ghostmg_grid), parameter :: grid = ghostmg_grid(2, [0, 0, 0], [1, 1, 0], [20, 16, 0])
    real(c_double), target :: numbers(0:19, 0:15)
    type(c_ptr) :: problem, left, spot, solver
    type(ghostmg_result) :: result
    type(ghostmg_material_statistics) :: materials(3)
    type(ghostmg_interface_integrals) :: joint(1)
    type(ghostmg_balance) :: balance
    integer :: status

    call ok(ghostmg_problem_create(context, grid, problem))
    call ok(ghostmg_problem_set_centering(problem, GHOSTMG_CELL_CENTERING))
    call ok(ghostmg_problem_set_axis_coefficients(problem, 2, [ghostmg_constant(2d0), ghostmg_constant(3d0)]))
    call ok(ghostmg_shape_half_space(context, [0.43d0, 0d0, 0d0], [1d0, 0d0, 0d0], left))
    call ok(ghostmg_problem_add_material(problem, 'left', left, coefficient=ghostmg_constant(4d0)))
    call ok(ghostmg_problem_add_interface(problem, 'left', 'background', resistance=ghostmg_constant(0.1d0), &
                                          jump=ghostmg_constant(0.2d0)))
    call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_DIRICHLET, ghostmg_constant(1d0), on='x-'))
    call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_DIRICHLET, on='x+'))
    call ok(ghostmg_problem_add_boundary(problem, GHOSTMG_NEUMANN))
    call ok(ghostmg_solver_create(problem, MPI_COMM_WORLD%MPI_VAL, solver))
    call ok(ghostmg_solver_solve(solver, result))
    call ok(ghostmg_solver_materials(solver, 2, materials))
    call ok(ghostmg_solver_interfaces(solver, 1, joint))
    call expect(near(joint(1)%area, 1d0) .and. near(joint(1)%flux, flux), 'flux through the joint')
    call expect(near(materials(1)%volume, 0.43d0) .and. near(materials(1)%max, 1d0), 'the material')
    call expect(near(materials(2)%mean, flux * 0.57d0 / 4), 'mean of the background')
    call expect(near(materials(2)%coefficient(2), 3d0), 'coefficient of the background')
    status = ghostmg_solver_materials(solver, 3, materials)
    call expect(status == GHOSTMG_BAD_INPUT, 'one material too many')
    numbers = -1
    call ok(ghostmg_solver_get(solver, GHOSTMG_MATERIAL, 1, [ghostmg_block_of(numbers, [0, 0], [0, 0])]))
    call expect(all(nint(numbers(:8, :)) == 0) .and. all(nint(numbers(9:, :)) == 1), 'materials of the cells')
    call ghostmg_solver_destroy(solver)

    call ok(ghostmg_shape_box(context, [0.62d0, 0.21d0, 0d0], [0.82d0, 0.71d0, 0d0], spot))
    call ok(ghostmg_problem_add_material(problem, 'spot', spot, source=ghostmg_constant(10d0), &
                                         reaction=ghostmg_constant(1d0), &
                                         coefficients=[ghostmg_constant(5d0), ghostmg_constant(6d0)]))
    call ok(ghostmg_problem_add_interface(problem, 'spot', 'background', source=ghostmg_constant(2d0)))
    call ok(ghostmg_problem_add_point_source(problem, [0.2d0, 0.3d0, 0d0], 7d0))
    call ok(ghostmg_solver_create(problem, MPI_COMM_WORLD%MPI_VAL, solver))
    call ok(ghostmg_solver_solve(solver, result))
    call ok(ghostmg_solver_balance(solver, balance))
    call ok(ghostmg_solver_materials(solver, 3, materials))
    call expect(near(balance%source, 10 * 0.1d0 + 2 * 1.4d0 + 7) .and. balance%reaction > 0, 'sources')
    call expect(near(materials(2)%coefficient(2), 6d0), 'coefficient along y')
    call ghostmg_solver_destroy(solver)
    call ghostmg_problem_destroy(problem)
    call ghostmg_shape_destroy(left)
    call ghostmg_shape_destroy(spot)
  end subroutine

  ! With nothing in the way, u rises evenly.
  subroutine test_periodic_cell()
    type(ghostmg_grid), parameter :: grid = ghostmg_grid(2, [0, 0, 0], [2, 1, 0], [16, 16, 0], [1, 1, 0])
    type(c_ptr) :: problem, solver
    type(ghostmg_result) :: result
    type(ghostmg_probe) :: probe(1)
    call ok(ghostmg_problem_create(context, grid, problem))
    call ok(ghostmg_problem_set_thread_safe(problem, 1))
    call ok(ghostmg_problem_set_periodic_rise(problem, [3d0, 0d0, 0d0]))
    call ok(ghostmg_solver_create(problem, MPI_COMM_WORLD%MPI_VAL, solver))
    call ok(ghostmg_solver_solve(solver, result))
    call ok(ghostmg_solver_probe(solver, 1, reshape([0.9d0, 0.4d0, 0d0], [3, 1]), probe))
    call expect(near(probe(1)%gradient(1), 1.5d0) .and. near(probe(1)%gradient(2), 0d0), 'periodic rise')
    call ghostmg_solver_destroy(solver)
    call ghostmg_problem_destroy(problem)
  end subroutine

  ! Layers across x, of which the crop leaves as much of one as of the other.
  subroutine test_image_in_memory()
    integer(c_int32_t), target :: voxels(12, 6, 4)
    type(c_ptr) :: image, problem
    type(ghostmg_scan) :: scan
    type(ghostmg_grid) :: grid
    type(ghostmg_effective) :: effective
    real(c_double) :: fractions(2)

    voxels(:8, :, :) = 0
    voxels(9:, :, :) = 70
    call ok(ghostmg_image_wrap(context, 3, shape(voxels), GHOSTMG_INT32, c_loc(voxels), image))
    scan = ghostmg_scan(image, voxel=[1d-6, 2d-6, 3d-6], crop_lower=[4, 0, 0], periodic=[1, 1, 1], refine=2)
    call ok(ghostmg_problem_create_from_scan(context, scan, problem))
    call ok(ghostmg_problem_add_material(problem, 'pore', labels=[0d0]))
    call ok(ghostmg_problem_add_material(problem, 'binder', ranges=reshape([50d0, 99d0], [2, 1]), &
                                         coefficient=ghostmg_constant(0.25d0)))
    call ok(ghostmg_problem_effective(problem, MPI_COMM_WORLD%MPI_VAL, [1, 1, 1], effective, 2, fractions))

    call expect(near(effective%coefficient(1), 0.4d0) .and. near(effective%tensor(3, 3), 0.625d0), 'layers')
    call expect(near(effective%tortuosity(1), 0.625d0 / 0.4d0) .and. near(fractions(2), 0.5d0), 'tortuosity')
    call expect(effective%outcome == GHOSTMG_CONVERGED .and. effective%iterations(1) > 0, 'outcome')
    call expect(ghostmg_problem_warning(problem, 0) == '', 'no warning')
    call ok(ghostmg_problem_grid(problem, grid))
    call expect(all(grid%cells == [16, 12, 8]) .and. near(1d6 * grid%upper(2), 12d0), 'grid of the scan')
    call ghostmg_problem_destroy(problem)
    call ghostmg_image_destroy(image)
  end subroutine

  ! One material that claims every voxel conducts as if there were no image.
  subroutine test_image_in_a_file()
    character(4096) :: file
    type(c_ptr) :: image, problem
    type(ghostmg_effective) :: effective
    real(c_double) :: fractions(2)
    call get_command_argument(1, file)
    call ok(ghostmg_image_read(context, file, '', image))
    call ok(ghostmg_problem_create_from_scan(context, ghostmg_scan(image, crop_upper=[16, 16, 16]), problem))
    call ok(ghostmg_problem_add_material(problem, 'pore', labels=[0d0]))
    call ok(ghostmg_problem_add_material(problem, 'grain', ranges=reshape([1d0, 255d0], [2, 1])))
    call ok(ghostmg_problem_effective(problem, MPI_COMM_WORLD%MPI_VAL, [0, 1, 0], effective, 2, fractions))
    call expect(near(effective%coefficient(2), 1d0) .and. ieee_is_nan(effective%coefficient(1)), 'one axis')
    call expect(near(sum(fractions), 1d0) .and. minval(fractions) > 0.1d0, 'fractions of a file')
    call ghostmg_problem_destroy(problem)
    call ghostmg_image_destroy(image)
  end subroutine

end program
