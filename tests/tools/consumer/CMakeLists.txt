# A host project in C, which takes ghostmg in the way that ROUTE names.
cmake_minimum_required(VERSION 3.22)
project(host LANGUAGES C)

if(ROUTE STREQUAL "package")
  find_package(ghostmg 0.1 REQUIRED)
elseif(ROUTE STREQUAL "fetch")
  enable_language(CXX)
  include(FetchContent)
  FetchContent_Declare(ghostmg GIT_REPOSITORY file://${GHOSTMG_CLONE} GIT_TAG main)
  FetchContent_MakeAvailable(ghostmg)
elseif(ROUTE STREQUAL "subdirectory")
  enable_language(CXX)
  # Where FetchContent put it, so that nothing is compiled a second time.
  add_subdirectory(${PROJECT_BINARY_DIR}/_deps/ghostmg-src _deps/ghostmg-build)
endif()

add_executable(host capacitor.c)
target_link_libraries(host PRIVATE ghostmg::ghostmg)
