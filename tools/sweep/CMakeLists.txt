add_executable(ghostmg_sweep main.cpp random_problem.cpp random_shape.cpp)
ghostmg_configure_target(ghostmg_sweep)
target_link_libraries(ghostmg_sweep PRIVATE ghostmg fmt::fmt)

add_test(NAME sweep.slice COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 4 $<TARGET_FILE:ghostmg_sweep> 1-100
         # Seeds that once failed.
         188 245 396 598 701 805)
set_tests_properties(sweep.slice PROPERTIES PROCESSORS 4 TIMEOUT 600)
ghostmg_set_environment(sweep.slice)
