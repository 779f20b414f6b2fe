find_package(doctest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_library(test_main OBJECT main.cpp)
ghostmg_configure_target(test_main)
target_link_libraries(test_main PUBLIC ghostmg doctest::doctest Eigen3::Eigen fmt::fmt)
target_include_directories(test_main PUBLIC ${GHOSTMG_PRIVATE_INCLUDE} ${CMAKE_CURRENT_SOURCE_DIR})

# In a program that links the static library, this takes the place of the library's own threads.
find_package(Threads REQUIRED)
add_library(test_three_threads OBJECT support/three_threads.cpp)
ghostmg_configure_target(test_three_threads)
target_include_directories(test_three_threads PRIVATE ${GHOSTMG_PRIVATE_INCLUDE})
target_link_libraries(test_three_threads PUBLIC Threads::Threads)

# Open MPI needs consent to run as root and to oversubscribe, and idle ranks and threads must yield; MPICH's too.
set(GHOSTMG_TEST_ENVIRONMENT
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PYTHONDONTWRITEBYTECODE=1
    MPIR_CVAR_CH4_PROGRESS_THROTTLE=1 MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT=10)
# Without it, Open MPI spends a quarter of a second at each start looking for fast networks.
list(APPEND GHOSTMG_TEST_ENVIRONMENT OMPI_MCA_pml=ob1)
if(Kokkos_ENABLE_OPENMP)
  list(APPEND GHOSTMG_TEST_ENVIRONMENT OMP_NUM_THREADS=2 OMP_PROC_BIND=false OMP_WAIT_POLICY=passive)
endif()
if(GHOSTMG_SANITIZE)
  # Open MPI leaks from plugins that it has unloaded, which no suppression can name. The `leaks` test watches the
  # heap instead, in ordinary builds.
  list(APPEND GHOSTMG_TEST_ENVIRONMENT UBSAN_OPTIONS=print_stacktrace=1 ASAN_OPTIONS=detect_leaks=0)
endif()

# Gives a test that environment and more. Open MPI jobs that share a folder of temporary files can delete it under
# each other, and so can the daemon that a run without mpirun leaves behind.
function(ghostmg_set_environment test)
  set(folder ${PROJECT_BINARY_DIR}/tests/mpi/${test})
  file(MAKE_DIRECTORY ${folder})
  set_property(TEST ${test} PROPERTY ENVIRONMENT ${GHOSTMG_TEST_ENVIRONMENT} OMPI_MCA_orte_tmpdir_base=${folder}
               OMPI_MCA_ess_singleton_isolated=1 ${ARGN})
endfunction()

# ghostmg_add_run(name target RANKS ... [ARGUMENTS ...]): a test name.n<ranks> for each rank count.
function(ghostmg_add_run name target)
  cmake_parse_arguments(ARG "" "" "RANKS;ARGUMENTS" ${ARGN})
  foreach(ranks ${ARG_RANKS})
    add_test(NAME ${name}.n${ranks} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
                                            $<TARGET_FILE:${target}> ${ARG_ARGUMENTS})
    set_tests_properties(${name}.n${ranks} PROPERTIES PROCESSORS ${ranks} TIMEOUT 600)
    ghostmg_set_environment(${name}.n${ranks})
  endforeach()
endfunction()

# ghostmg_add_test(name SOURCES ... [RANKS ...] [LIBRARIES ...]): one doctest program, run on each rank count.
function(ghostmg_add_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;RANKS;LIBRARIES" ${ARGN})
  add_executable(test_${name} ${ARG_SOURCES})
  ghostmg_configure_target(test_${name})
  target_link_libraries(test_${name} PRIVATE test_main ${ARG_LIBRARIES})
  if(NOT ARG_RANKS)
    set(ARG_RANKS 1)
  endif()
  ghostmg_add_run(${name} test_${name} RANKS ${ARG_RANKS})
endfunction()

# ghostmg_add_pytest(name file [NAME=VALUE ...]): one pytest file, with these environment variables.
function(ghostmg_add_pytest name file)
  add_test(NAME ${name} COMMAND Python3::Interpreter -m pytest -q ${file})
  set_tests_properties(${name} PROPERTIES TIMEOUT 900)
  ghostmg_set_environment(${name} GHOSTMG_BUILD_DIR=${PROJECT_BINARY_DIR} ${ARGN})
endfunction()

# Debian's occt-misc ships the CAD parts.
find_path(GHOSTMG_CAD_PARTS TR12J_OCC.stl PATHS /usr/share/opencascade/data/stl /usr/local/share/opencascade/data/stl
          DOC "Open CASCADE's sample STL files")

# Each folder lists its own tests.
file(GLOB_RECURSE lists CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*/tests.cmake)
foreach(list ${lists})
  include(${list})
endforeach()

# `tools/test --quick` leaves out these, the sweeps and some of Python's, and so takes under two minutes on two cores.
# Their cost makes CTest start them first, so that the short ones fill the gaps.
foreach(test bench cad_parts.n2 cases.n3 cases.pointwise.n1 cli.cad_loads cli.centering cli.device_form cli.everyday
             cli.examples cli.faults cli.figures cli.fourth_order cli.junctions cli.material_keys cli.materials cli.memory cli.output
             cli.plots cli.points_and_sheets cli.scans cli.threads flow.n2 flow.n4
             fourth_order.n1 fourth_order.n2 fourth_order.n4 fourth_order.n7 packaging ranks.n64)
  if(TEST ${test})
    set_property(TEST ${test} APPEND PROPERTY LABELS slow)
    set_property(TEST ${test} PROPERTY COST 1)
  endif()
endforeach()
