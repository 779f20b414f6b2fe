# Private headers are included as <ghostmg/core/...> and <ghostmg/dist/...>, through these links.
set(GHOSTMG_PRIVATE_INCLUDE ${PROJECT_BINARY_DIR}/private)
file(MAKE_DIRECTORY ${GHOSTMG_PRIVATE_INCLUDE}/ghostmg)
foreach(layer core dist)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${layer} ${GHOSTMG_PRIVATE_INCLUDE}/ghostmg/${layer} SYMBOLIC)
endforeach()

# Before 1.0, a minor release may change the binary interface.
set(library_versions VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

# What does not include Kokkos bypasses nvcc, which is several times slower than the host compiler.
if(Kokkos_ENABLE_CUDA AND Kokkos_CXX_COMPILER_ID STREQUAL "NVIDIA")
  set(GHOSTMG_HOST_ONLY --host-only)
endif()

# Only the kernels gain from -O3. The rest compiles much sooner at -O2; -O1 would make a run a tenth slower. GCC's
# limit on the growth of a unit would leave even `norm` a call.
set(optimise -O2 -ftree-vectorize)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  list(APPEND optimise --param=inline-unit-growth=300)
endif()
set(on_host RELEASE ${optimise} OPTIONS ${GHOSTMG_LOOP_FLAGS} ${GHOSTMG_HOST_ONLY})

# Moves the files that are left in `sources` into a unit, if their PATH or one of their #INCLUDE lines matches.
function(ghostmg_take_unit name by pattern)
  set(taken "")
  foreach(source ${sources})
    if(by STREQUAL "PATH")
      file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${source})
      string(REGEX MATCH "^(${pattern})" found ${path})
    else()
      file(STRINGS ${source} found REGEX "^#include <(${pattern})")
    endif()
    if(found)
      list(APPEND taken ${source})
    endif()
  endforeach()
  ghostmg_add_unit(ghostmg ${name} SOURCES ${taken} ${ARGN})
  list(REMOVE_ITEM sources ${taken})
  set(sources ${sources} PARENT_SCOPE)
endfunction()

# Fewer units would take less processor time, but more memory than tools/setup.sh allows a job.
add_library(ghostmg)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/core/*.cpp ${PROJECT_SOURCE_DIR}/dist/*.cpp)
ghostmg_take_unit(threads PATH core/kernels/host_threads)  # alone, so that a test can link others in its place
ghostmg_take_unit(kernels PATH core/kernels/)
ghostmg_take_unit(kokkos INCLUDE "Kokkos_|ghostmg/core/kernels/backend" RELEASE -O2)
ghostmg_take_unit(eigen INCLUDE ghostmg/core/grid/eigen ${on_host})
ghostmg_take_unit(geometry PATH "core/(grid|geometry)/" ${on_host})
ghostmg_take_unit(rows PATH core/ ${on_host})
ghostmg_take_unit(interfaces PATH "dist/(api|io)/" ${on_host})
ghostmg_take_unit(solver PATH dist/ ${on_host})
# nvcc_wrapper garbles quoted definitions when it bypasses nvcc, which this unit does not.
set_property(SOURCE ${PROJECT_BINARY_DIR}/joined/kokkos.cpp PROPERTY COMPILE_DEFINITIONS
             GHOSTMG_VERSION="${PROJECT_VERSION}" GHOSTMG_BUILD_TYPE="$<CONFIG>")
add_library(ghostmg::ghostmg ALIAS ghostmg)
ghostmg_configure_target(ghostmg)
# Position-independent, so that it links into Python's module. Its own calls are inlined as in a program.
set_target_properties(ghostmg PROPERTIES ${library_versions} POSITION_INDEPENDENT_CODE ON)
check_cxx_compiler_flag(-fno-semantic-interposition GHOSTMG_HAVE_NO_INTERPOSITION)
set(GHOSTMG_NO_INTERPOSITION $<$<BOOL:${GHOSTMG_HAVE_NO_INTERPOSITION}>:-fno-semantic-interposition>)
target_compile_options(ghostmg PRIVATE ${GHOSTMG_NO_INTERPOSITION})
target_include_directories(ghostmg
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>
         $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/dist/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${GHOSTMG_PRIVATE_INCLUDE})
target_compile_definitions(ghostmg PRIVATE GHOSTMG_NATIVE=$<BOOL:${GHOSTMG_NATIVE_FLAG}>
                           GHOSTMG_GPU_AWARE_MPI=$<BOOL:${GHOSTMG_GPU_AWARE_MPI}>)
# Eigen is all headers, so the installed package does not depend on it.
target_link_libraries(ghostmg PUBLIC MPI::MPI_CXX Kokkos::kokkos
                              PRIVATE HDF5::HDF5 TIFF::TIFF ZLIB::ZLIB fmt::fmt $<BUILD_INTERFACE:Eigen3::Eigen>)

if(GHOSTMG_FORTRAN)
  set(GHOSTMG_MODULE_DIR ${PROJECT_BINARY_DIR}/modules)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/dist/api/fortran/*.f90)
  add_library(ghostmg_fortran ${sources})
  add_library(ghostmg::fortran ALIAS ghostmg_fortran)
  ghostmg_configure_target(ghostmg_fortran)
  set_target_properties(ghostmg_fortran PROPERTIES ${library_versions} EXPORT_NAME fortran
                        Fortran_MODULE_DIRECTORY ${GHOSTMG_MODULE_DIR})
  target_include_directories(ghostmg_fortran PUBLIC $<BUILD_INTERFACE:${GHOSTMG_MODULE_DIR}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/ghostmg/fortran>)
  target_link_libraries(ghostmg_fortran PUBLIC ghostmg)
endif()
