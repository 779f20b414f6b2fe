# The examples are a project of their own: copy this folder to start from.
# Each compares its result with an exact answer, and fails if they differ by more than its grid explains.
cmake_minimum_required(VERSION 3.22)
project(ghostmg_examples LANGUAGES C CXX)

if(NOT TARGET ghostmg::ghostmg)
  find_package(ghostmg 0.1 REQUIRED)
endif()

add_executable(example_first_solve first_solve.cpp)
target_link_libraries(example_first_solve PRIVATE ghostmg::ghostmg)

add_executable(example_moving_heat moving_heat.cpp)
target_link_libraries(example_moving_heat PRIVATE ghostmg::ghostmg)

add_executable(example_tank_pressure tank_pressure.cpp)
target_link_libraries(example_tank_pressure PRIVATE ghostmg::ghostmg)

add_executable(example_potential_flow potential_flow.cpp)
target_link_libraries(example_potential_flow PRIVATE ghostmg::ghostmg)

add_executable(example_capacitor capacitor.c)
target_link_libraries(example_capacitor PRIVATE ghostmg::ghostmg)

if(TARGET ghostmg::fortran)
  enable_language(Fortran)
  find_package(MPI REQUIRED COMPONENTS Fortran)
  add_executable(example_disc disc.f90)
  target_link_libraries(example_disc PRIVATE ghostmg::fortran MPI::MPI_Fortran)
endif()
