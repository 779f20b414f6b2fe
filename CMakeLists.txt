cmake_minimum_required(VERSION 3.22)
project(ghostmg VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Ghost-point multigrid for Poisson-type equations on arbitrary shapes")

option(GHOSTMG_BUILD_APPS "Build the ghostmg command" ${PROJECT_IS_TOP_LEVEL})
option(GHOSTMG_BUILD_TESTS "Build the tests" OFF)
option(GHOSTMG_NATIVE "Use this machine's vector instructions; OFF gives a portable build" ON)
option(GHOSTMG_GPU_AWARE_MPI "Hand device buffers to MPI instead of staging them through the host" OFF)
option(GHOSTMG_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(tools/cmake/dependencies.cmake)
include(tools/cmake/library.cmake)

if(GHOSTMG_BUILD_APPS AND EXISTS ${PROJECT_SOURCE_DIR}/apps/CMakeLists.txt)
  add_subdirectory(apps)
endif()
if(GHOSTMG_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
