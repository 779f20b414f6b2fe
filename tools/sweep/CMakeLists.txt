add_library(sweep_harness OBJECT harness.cpp unresolved.cpp)
ghostmg_configure_target(sweep_harness)
target_link_libraries(sweep_harness PUBLIC ghostmg fmt::fmt)

# ghostmg_add_sweep(test target SEEDS...)
function(ghostmg_add_sweep test target)
  ghostmg_configure_target(${target})
  target_link_libraries(${target} PRIVATE sweep_harness)
  add_test(NAME ${test} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} 4 $<TARGET_FILE:${target}> ${ARGN})
  set_tests_properties(${test} PROPERTIES PROCESSORS 4 TIMEOUT 600 LABELS slow)
  ghostmg_set_environment(${test})
endfunction()

add_executable(ghostmg_sweep main.cpp random_problem.cpp random_shape.cpp)
ghostmg_add_sweep(sweep.slice ghostmg_sweep 1-100
                  # Seeds that once failed.
                  188 245 396 598 701 805)

# Its fields are the command's formulas, so that a deck repeats a problem exactly.
if(TARGET ghostmg_formula)
  add_executable(ghostmg_everyday_sweep everyday/judge.cpp everyday/main.cpp everyday/random_recipe.cpp
                 everyday/recipe.cpp everyday/run.cpp everyday/solid.cpp)
  target_link_libraries(ghostmg_everyday_sweep PRIVATE ghostmg_formula)
  ghostmg_add_sweep(sweep.everyday ghostmg_everyday_sweep 1-60)
endif()
