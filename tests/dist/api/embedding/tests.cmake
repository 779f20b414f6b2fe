set(here ${CMAKE_CURRENT_LIST_DIR})
ghostmg_add_test(embedding RANKS 1 2 3 4
  SOURCES ${here}/c_api_test.cpp ${here}/c_materials_test.cpp ${here}/guest_test.cpp ${here}/layouts_test.cpp
          ${here}/result_file_test.cpp ${here}/reuse_test.cpp ${here}/views_test.cpp)
ghostmg_add_test(exhaustion SOURCES ${here}/exhaustion_test.cpp RANKS 1 2 3)
if(NOT BUILD_SHARED_LIBS)
  ghostmg_add_test(threads SOURCES ${here}/threads_test.cpp RANKS 1 2 LIBRARIES test_three_threads)
endif()
ghostmg_add_test(leaks SOURCES ${here}/leaks_test.cpp RANKS 2)
target_compile_definitions(test_leaks PRIVATE GHOSTMG_SANITIZE=$<BOOL:${GHOSTMG_SANITIZE}>)
# What glibc keeps in its thread cache would count as memory in use.
set_property(TEST leaks.n2 APPEND PROPERTY ENVIRONMENT GLIBC_TUNABLES=glibc.malloc.tcache_count=0)

add_executable(test_runtime ${here}/runtime_test.cpp)
ghostmg_configure_target(test_runtime)
target_compile_definitions(test_runtime PRIVATE GHOSTMG_VERSION="${PROJECT_VERSION}"
                           GHOSTMG_RESULT_FILE="${PROJECT_SOURCE_DIR}/tests/apps/cli/version_1.vtkhdf")
target_link_libraries(test_runtime PRIVATE ghostmg doctest::doctest)
foreach(case starts_both leaves_the_hosts names_the_build outlives_mpi)
  ghostmg_add_run(runtime.${case} test_runtime RANKS 1 ARGUMENTS --test-case=${case})
  set_tests_properties(runtime.${case}.n1 PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 ;HDF5-DIAG")
endforeach()

if(GHOSTMG_FORTRAN)
  find_package(MPI REQUIRED COMPONENTS Fortran)
  foreach(name fortran fortran_materials)
    add_executable(test_${name} ${here}/${name}_test.f90)
    ghostmg_configure_target(test_${name})
    target_link_libraries(test_${name} PRIVATE ghostmg::fortran MPI::MPI_Fortran)
  endforeach()
  ghostmg_add_run(fortran test_fortran RANKS 1 3)
  ghostmg_add_run(fortran_materials test_fortran_materials RANKS 1 3
                  ARGUMENTS ${PROJECT_SOURCE_DIR}/apps/decks/grains.tiff)
endif()
