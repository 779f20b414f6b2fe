! The module to use: the C API under its own names, with Fortran strings. See docs/embedding.md.
module ghostmg
  use, intrinsic :: iso_c_binding
  use ghostmg_types
  use ghostmg_interfaces
  implicit none
  private :: c_boundary, string_at, terminated

  type, bind(c) :: c_boundary
    integer(c_int) :: type = 0
    type(c_ptr) :: on = c_null_ptr
    type(ghostmg_field) :: value, where, k
    real(c_double) :: flux = 0
  end type

contains

  function terminated(string)
    character(*), intent(in) :: string
    character(len_trim(string) + 1, kind=c_char) :: terminated
    terminated = trim(string) // c_null_char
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
      allocate (names(len_trim(on) + 1))
      names(:) = transfer(terminated(on), c_null_char, size(names))
      boundary%on = c_loc(names)
    end if
    status = c_add_boundary(problem, boundary)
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
