! The constants, the types and the fields of the Fortran module. They mirror <ghostmg/ghostmg.h>.
module ghostmg_types
  use, intrinsic :: iso_c_binding
  implicit none
  private :: block_at, block_of_1d, block_of_2d, block_of_3d

  enum, bind(c)
    enumerator :: GHOSTMG_OK, GHOSTMG_ERROR, GHOSTMG_BAD_INPUT, GHOSTMG_NOT_CONVERGED
    enumerator :: GHOSTMG_KEEP_INSIDE = 0, GHOSTMG_KEEP_OUTSIDE
    enumerator :: GHOSTMG_DIRICHLET = 0, GHOSTMG_NEUMANN, GHOSTMG_ROBIN, GHOSTMG_FLOATING
    enumerator :: GHOSTMG_SOURCE = 0, GHOSTMG_COEFFICIENT, GHOSTMG_REACTION, GHOSTMG_GUESS
    enumerator :: GHOSTMG_UNION = 0, GHOSTMG_INTERSECTION, GHOSTMG_DIFFERENCE
    enumerator :: GHOSTMG_CONVERGED = 0, GHOSTMG_ITERATION_LIMIT, GHOSTMG_ROUND_OFF, GHOSTMG_DIVERGED, &
                  GHOSTMG_INTERRUPTED
    enumerator :: GHOSTMG_SOLUTION = 0, GHOSTMG_GRADIENT_X, GHOSTMG_GRADIENT_Y, GHOSTMG_GRADIENT_Z, &
                  GHOSTMG_INSIDE, GHOSTMG_DISTANCE, GHOSTMG_CONDITION, GHOSTMG_UNKNOWN, GHOSTMG_RIGHT_SIDE, &
                  GHOSTMG_MATERIAL, GHOSTMG_VOLUME_FRACTION, GHOSTMG_APERTURE_X, GHOSTMG_APERTURE_Y, &
                  GHOSTMG_APERTURE_Z, GHOSTMG_FLUX_X, GHOSTMG_FLUX_Y, GHOSTMG_FLUX_Z, GHOSTMG_WALL_FLUX
    enumerator :: GHOSTMG_NODE_CENTERING = 0, GHOSTMG_CELL_CENTERING
    enumerator :: GHOSTMG_UINT8 = 0, GHOSTMG_UINT16, GHOSTMG_INT32, GHOSTMG_FLOAT, GHOSTMG_DOUBLE
    enumerator :: GHOSTMG_VOXELS = 0, GHOSTMG_SMOOTH
  end enum

  type, bind(c) :: ghostmg_grid
    integer(c_int) :: dimension = 3
    real(c_double) :: lower(3) = 0, upper(3) = 0
    integer(c_int) :: cells(3) = 0, periodic(3) = 0, axisymmetric = 0
  end type

  ! As in C, nodes count from 0 and `upper` is one past the last. Fortran 2008 has no c_ptrdiff_t.
  type, bind(c) :: ghostmg_block
    integer(c_int) :: lower(3) = 0, upper(3) = 0
    type(c_ptr) :: data = c_null_ptr
    integer(c_intptr_t) :: strides(3) = 0
    integer(c_int) :: on_device = 0
  end type

  type, bind(c) :: ghostmg_field
    integer(c_int) :: kind = 0, count = 0
    real(c_double) :: constant = 0
    type(c_funptr) :: function = c_null_funptr, boundary_function = c_null_funptr
    type(c_ptr) :: data = c_null_ptr, blocks = c_null_ptr
  end type

  type, bind(c) :: ghostmg_scan
    type(c_ptr) :: image = c_null_ptr
    real(c_double) :: voxel(3) = 0
    integer(c_int) :: crop_lower(3) = 0, crop_upper(3) = 0, periodic(3) = 0, surface = 0, refine = 0
  end type

  type, bind(c) :: ghostmg_result
    integer(c_int) :: outcome, iterations
    real(c_double) :: residual
    integer(c_int) :: history_size, removed_source_size
    type(c_ptr) :: history, removed_source
  end type

  type, bind(c) :: ghostmg_probe
    real(c_double) :: value, gradient(3)
  end type

  type, bind(c) :: ghostmg_integrals
    real(c_double) :: area, flux, mean
  end type

  type, bind(c) :: ghostmg_balance
    real(c_double) :: source, reaction, boundaries, imbalance
  end type

  type, bind(c) :: ghostmg_statistics
    real(c_double) :: min, max, mean, integral, energy
  end type

  type, bind(c) :: ghostmg_material_statistics
    real(c_double) :: volume, min, max, mean, coefficient(3)
  end type

  type, bind(c) :: ghostmg_interface_integrals
    real(c_double) :: area, flux
  end type

  ! tensor(j, i) is the mean flux along i for a unit gradient down j.
  type, bind(c) :: ghostmg_effective
    real(c_double) :: coefficient(3), tortuosity(3), tensor(3, 3)
    integer(c_int) :: iterations(3), outcome
  end type

  abstract interface
    real(c_double) function ghostmg_function(x, data) bind(c)
      import
      real(c_double), intent(in) :: x(3)
      type(c_ptr), value :: data
    end function
    real(c_double) function ghostmg_boundary_function(x, normal, data) bind(c)
      import
      real(c_double), intent(in) :: x(3), normal(3)
      type(c_ptr), value :: data
    end function
  end interface

  interface
    type(ghostmg_field) function ghostmg_constant(value) bind(c)
      import
      real(c_double), value :: value
    end function
    type(ghostmg_field) function ghostmg_callback(function, data) bind(c)
      import
      procedure(ghostmg_function) :: function
      type(c_ptr), value :: data
    end function
    type(ghostmg_field) function ghostmg_boundary_callback(function, data) bind(c)
      import
      procedure(ghostmg_boundary_function) :: function
      type(c_ptr), value :: data
    end function
  end interface

  ! The nodes of an array or a section, indexed (x, y, z). `halo` entries at both ends of each axis are
  ! padding, and the first entry after them is node `first`. The array must be a target or a pointer.
  interface ghostmg_block_of
    module procedure block_of_1d, block_of_2d, block_of_3d
  end interface

contains

  ! `blocks` must be a contiguous target, which lives until the field has been passed on.
  type(ghostmg_field) function ghostmg_blocks(blocks) result(field)
    type(ghostmg_block), pointer, contiguous, intent(in) :: blocks(:)
    interface
      type(ghostmg_field) function from_c(count, blocks) bind(c, name='ghostmg_blocks')
        import
        integer(c_int), value :: count
        type(c_ptr), value :: blocks
      end function
    end interface
    type(c_ptr) :: first
    first = c_null_ptr
    if (size(blocks) > 0) first = c_loc(blocks(lbound(blocks, 1)))
    field = from_c(size(blocks), first)
  end function

  ! `next` holds the addresses of the neighbours of `origin` along each axis.
  type(ghostmg_block) function block_at(origin, next, first, extents) result(block)
    type(c_ptr), intent(in) :: origin, next(:)
    integer, intent(in) :: first(:), extents(:)
    integer :: a
    block%data = origin
    block%upper = 1
    do a = 1, size(next)
      block%lower(a) = first(a)
      block%upper(a) = first(a) + extents(a)
      block%strides(a) = (transfer(next(a), 0_c_intptr_t) - transfer(origin, 0_c_intptr_t)) / c_sizeof(0d0)
    end do
  end function

  type(ghostmg_block) function block_of_1d(array, first, halo) result(block)
    real(c_double), pointer, intent(in) :: array(:)
    integer, intent(in) :: first(1), halo(1)
    integer :: i(1), n(1)
    if (any(shape(array) <= 2 * halo)) return
    i = lbound(array) + halo
    n = min(i + 1, ubound(array))
    block = block_at(c_loc(array(i(1))), [c_loc(array(n(1)))], first, shape(array) - 2 * halo)
  end function

  type(ghostmg_block) function block_of_2d(array, first, halo) result(block)
    real(c_double), pointer, intent(in) :: array(:, :)
    integer, intent(in) :: first(2), halo(2)
    integer :: i(2), n(2)
    if (any(shape(array) <= 2 * halo)) return
    i = lbound(array) + halo
    n = min(i + 1, ubound(array))
    block = block_at(c_loc(array(i(1), i(2))), [c_loc(array(n(1), i(2))), c_loc(array(i(1), n(2)))], &
                     first, shape(array) - 2 * halo)
  end function

  type(ghostmg_block) function block_of_3d(array, first, halo) result(block)
    real(c_double), pointer, intent(in) :: array(:, :, :)
    integer, intent(in) :: first(3), halo(3)
    integer :: i(3), n(3)
    if (any(shape(array) <= 2 * halo)) return
    i = lbound(array) + halo
    n = min(i + 1, ubound(array))
    block = block_at(c_loc(array(i(1), i(2), i(3))), &
                     [c_loc(array(n(1), i(2), i(3))), c_loc(array(i(1), n(2), i(3))), &
                      c_loc(array(i(1), i(2), n(3)))], first, shape(array) - 2 * halo)
  end function

end module
