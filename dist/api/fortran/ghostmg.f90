! The module to use: the C API under its own names, with Fortran strings. See docs/embedding.md.
module ghostmg
  use, intrinsic :: iso_c_binding
  use ghostmg_types
  use ghostmg_interfaces
  implicit none
  private :: c_boundary, c_material, c_interface, string_at, terminated, letters_of

  type, bind(c) :: c_boundary
    integer(c_int) :: type = 0
    type(c_ptr) :: on = c_null_ptr
    type(ghostmg_field) :: value, where, k
    real(c_double) :: flux = 0
  end type

  type, bind(c) :: c_material
    type(c_ptr) :: name = c_null_ptr, shape = c_null_ptr
    type(ghostmg_field) :: coefficient(3), source, reaction
    integer(c_int) :: label_count = 0, range_count = 0
    type(c_ptr) :: labels = c_null_ptr, ranges = c_null_ptr
  end type

  type, bind(c) :: c_interface
    type(c_ptr) :: a = c_null_ptr, b = c_null_ptr
    type(ghostmg_field) :: resistance, jump, source
  end type

contains

  function terminated(string)
    character(*), intent(in) :: string
    character(len_trim(string) + 1, kind=c_char) :: terminated
    terminated = trim(string) // c_null_char
  end function

  ! A C string as an array, whose address can be taken.
  function letters_of(string) result(letters)
    character(*), intent(in) :: string
    character(kind=c_char) :: letters(len_trim(string) + 1)
    letters = transfer(terminated(string), c_null_char, size(letters))
  end function

  function string_at(address) result(string)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: string
    interface
      integer(c_size_t) function strlen(address) bind(c)
        import
        type(c_ptr), value :: address
      end function
    end interface
    character(kind=c_char), pointer :: letters(:)
    string = ''
    if (.not. c_associated(address)) return
    call c_f_pointer(address, letters, [strlen(address)])
    string = transfer(letters, repeat(' ', size(letters)))
  end function

  function ghostmg_version() result(string)
    character(:), allocatable :: string
    interface
      type(c_ptr) function c_version() bind(c, name='ghostmg_version')
        import
      end function
    end interface
    string = string_at(c_version())
  end function

  function ghostmg_build_options() result(string)
    character(:), allocatable :: string
    interface
      type(c_ptr) function c_build_options() bind(c, name='ghostmg_build_options')
        import
      end function
    end interface
    string = string_at(c_build_options())
  end function

  function ghostmg_message(context) result(string)
    type(c_ptr), intent(in) :: context
    character(:), allocatable :: string
    interface
      type(c_ptr) function c_message(context) bind(c, name='ghostmg_message')
        import
        type(c_ptr), value :: context
      end function
    end interface
    string = string_at(c_message(context))
  end function

  ! Empty past the last warning.
  function ghostmg_solver_warning(solver, index) result(string)
    type(c_ptr), intent(in) :: solver
    integer, intent(in) :: index
    character(:), allocatable :: string
    interface
      type(c_ptr) function c_warning(solver, index) bind(c, name='ghostmg_solver_warning')
        import
        type(c_ptr), value :: solver
        integer(c_int), value :: index
      end function
    end interface
    string = string_at(c_warning(solver, index))
  end function

  ! Empty past the last warning.
  function ghostmg_problem_warning(problem, index) result(string)
    type(c_ptr), intent(in) :: problem
    integer, intent(in) :: index
    character(:), allocatable :: string
    interface
      type(c_ptr) function c_problem_warning(problem, index) bind(c, name='ghostmg_problem_warning')
        import
        type(c_ptr), value :: problem
        integer(c_int), value :: index
      end function
    end interface
    string = string_at(c_problem_warning(problem, index))
  end function

  ! `dataset` is empty unless the file is HDF5.
  integer function ghostmg_image_read(context, file, dataset, image) result(status)
    type(c_ptr), intent(in) :: context
    character(*), intent(in) :: file, dataset
    type(c_ptr), intent(out) :: image
    interface
      integer(c_int) function c_image_read(context, file, dataset, image) bind(c, name='ghostmg_image_read')
        import
        type(c_ptr), value :: context
        character(kind=c_char), intent(in) :: file(*), dataset(*)
        type(c_ptr), intent(out) :: image
      end function
    end interface
    status = c_image_read(context, terminated(file), terminated(dataset), image)
  end function

  ! `fields` is empty for all arrays.
  integer function ghostmg_solver_write_result(solver, path, fields, single_precision) result(status)
    type(c_ptr), intent(in) :: solver
    character(*), intent(in) :: path, fields
    logical, intent(in) :: single_precision
    interface
      integer(c_int) function c_write_result(solver, path, fields, single) bind(c, name='ghostmg_solver_write_result')
        import
        type(c_ptr), value :: solver
        character(kind=c_char), intent(in) :: path(*), fields(*)
        integer(c_int), value :: single
      end function
    end interface
    status = c_write_result(solver, terminated(path), terminated(fields), merge(1, 0, single_precision))
  end function

  integer function ghostmg_problem_add_region(problem, shape, keep, name) result(status)
    type(c_ptr), intent(in) :: problem, shape
    integer, intent(in) :: keep
    character(*), intent(in) :: name
    interface
      integer(c_int) function c_add_region(problem, shape, keep, name) bind(c, name='ghostmg_problem_add_region')
        import
        type(c_ptr), value :: problem, shape
        integer(c_int), value :: keep
        character(kind=c_char), intent(in) :: name(*)
      end function
    end interface
    status = c_add_region(problem, shape, keep, terminated(name))
  end function

  ! The members of C's ghostmg_boundary are optional arguments here.
  integer function ghostmg_problem_add_boundary(problem, type, value, on, where, k, flux) result(status)
    type(c_ptr), intent(in) :: problem
    integer, intent(in) :: type
    type(ghostmg_field), intent(in), optional :: value, where, k
    character(*), intent(in), optional :: on
    real(c_double), intent(in), optional :: flux
    interface
      integer(c_int) function c_add_boundary(problem, boundary) bind(c, name='ghostmg_problem_add_boundary')
        import
        type(c_ptr), value :: problem
        type(c_boundary), intent(in) :: boundary
      end function
    end interface
    type(c_boundary) :: boundary
    character(kind=c_char), allocatable, target :: names(:)
    boundary%type = type
    if (present(value)) boundary%value = value
    if (present(where)) boundary%where = where
    if (present(k)) boundary%k = k
    if (present(flux)) boundary%flux = flux
    if (present(on)) then
      allocate (names, source=letters_of(on))
      boundary%on = c_loc(names)
    end if
    status = c_add_boundary(problem, boundary)
  end function

  ! The members of C's ghostmg_material are optional arguments here. `coefficient` is one field for all axes,
  ! `coefficients` has one for each, and ranges(:, i) are the two ends of a range.
  integer function ghostmg_problem_add_material(problem, name, shape, coefficient, coefficients, source, &
                                                reaction, labels, ranges) result(status)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: name
    type(c_ptr), intent(in), optional :: shape
    type(ghostmg_field), intent(in), optional :: coefficient, coefficients(:), source, reaction
    real(c_double), intent(in), optional :: labels(:), ranges(:, :)
    interface
      integer(c_int) function c_add_material(problem, material) bind(c, name='ghostmg_problem_add_material')
        import
        type(c_ptr), value :: problem
        type(c_material), intent(in) :: material
      end function
    end interface
    type(c_material) :: material
    character(kind=c_char), allocatable, target :: letters(:)
    real(c_double), allocatable, target :: values(:), ends(:)
    integer :: axes
    allocate (letters, source=letters_of(name))
    material%name = c_loc(letters)
    if (present(shape)) material%shape = shape
    if (present(coefficient)) material%coefficient(1) = coefficient
    if (present(coefficients)) then
      axes = min(size(coefficients), 3)
      material%coefficient(:axes) = coefficients(:axes)
    end if
    if (present(source)) material%source = source
    if (present(reaction)) material%reaction = reaction
    if (present(labels)) material%label_count = size(labels)
    if (material%label_count > 0) then
      allocate (values(size(labels)), source=labels)
      material%labels = c_loc(values)
    end if
    if (present(ranges)) material%range_count = size(ranges) / 2
    if (material%range_count > 0) then
      allocate (ends(size(ranges)), source=reshape(ranges, [size(ranges)]))
      material%ranges = c_loc(ends)
    end if
    status = c_add_material(problem, material)
  end function

  integer function ghostmg_problem_add_interface(problem, a, b, resistance, jump, source) result(status)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: a, b
    type(ghostmg_field), intent(in), optional :: resistance, jump, source
    interface
      integer(c_int) function c_add_interface(problem, contact) bind(c, name='ghostmg_problem_add_interface')
        import
        type(c_ptr), value :: problem
        type(c_interface), intent(in) :: contact
      end function
    end interface
    type(c_interface) :: contact
    character(kind=c_char), allocatable, target :: first(:), second(:)
    allocate (first, source=letters_of(a))
    allocate (second, source=letters_of(b))
    contact%a = c_loc(first)
    contact%b = c_loc(second)
    if (present(resistance)) contact%resistance = resistance
    if (present(jump)) contact%jump = jump
    if (present(source)) contact%source = source
    status = c_add_interface(problem, contact)
  end function

  integer function ghostmg_problem_set_number(problem, option, value) result(status)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: option
    real(c_double), intent(in) :: value
    interface
      integer(c_int) function c_set_number(problem, option, value) bind(c, name='ghostmg_problem_set_number')
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: option(*)
        real(c_double), value :: value
      end function
    end interface
    status = c_set_number(problem, terminated(option), value)
  end function

  integer function ghostmg_problem_set_choice(problem, option, word) result(status)
    type(c_ptr), intent(in) :: problem
    character(*), intent(in) :: option, word
    interface
      integer(c_int) function c_set_choice(problem, option, word) bind(c, name='ghostmg_problem_set_choice')
        import
        type(c_ptr), value :: problem
        character(kind=c_char), intent(in) :: option(*), word(*)
      end function
    end interface
    status = c_set_choice(problem, terminated(option), terminated(word))
  end function

end module
