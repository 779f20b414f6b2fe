# Private headers are included as <ghostmg/core/...> and <ghostmg/dist/...>, through these links.
set(GHOSTMG_PRIVATE_INCLUDE ${PROJECT_BINARY_DIR}/private)
file(MAKE_DIRECTORY ${GHOSTMG_PRIVATE_INCLUDE}/ghostmg)
foreach(layer core dist)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${layer} ${GHOSTMG_PRIVATE_INCLUDE}/ghostmg/${layer} SYMBOLIC)
endforeach()

# Before 1.0, a minor release may change the binary interface.
set(library_versions VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/core/*.cpp ${PROJECT_SOURCE_DIR}/dist/*.cpp)
set(kernels ${sources})
list(FILTER kernels INCLUDE REGEX "/core/kernels/[^/]*$")
# Only these get quoted definitions, which nvcc_wrapper garbles when it bypasses nvcc.
set(versioned ${PROJECT_SOURCE_DIR}/dist/api/runtime.cpp ${PROJECT_SOURCE_DIR}/dist/io/result/image_file.cpp)
list(REMOVE_ITEM sources ${kernels} ${versioned})
set(with_kokkos "")
foreach(source ${sources})
  file(STRINGS ${source} includes_kokkos REGEX "^#include <(Kokkos_|ghostmg/core/kernels/backend)")
  if(includes_kokkos)
    list(APPEND with_kokkos ${source})
  endif()
endforeach()
list(REMOVE_ITEM sources ${with_kokkos})
ghostmg_join_by_folder(sources)
add_library(ghostmg ${sources} ${with_kokkos} ${versioned} ${kernels})

# Only the kernels gain from -O3; the rest compiles much sooner without it. GCC's limits on inlining would leave
# even `norm` a call in a joined file.
set(optimise -O2 -ftree-vectorize)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  list(APPEND optimise --param=inline-unit-growth=300 --param=max-inline-insns-single=200
                       --param=early-inlining-insns=14)
endif()
set_source_files_properties(${sources} ${with_kokkos} ${versioned} PROPERTIES
                            COMPILE_OPTIONS "$<$<CONFIG:Release>:${optimise}>;${GHOSTMG_LOOP_FLAGS}")
set_property(SOURCE ${versioned} APPEND PROPERTY COMPILE_DEFINITIONS
             GHOSTMG_VERSION="${PROJECT_VERSION}" GHOSTMG_BUILD_TYPE="$<CONFIG>")
# What does not include Kokkos bypasses nvcc, which is several times slower than the host compiler.
if(Kokkos_ENABLE_CUDA AND Kokkos_CXX_COMPILER_ID STREQUAL "NVIDIA")
  set(GHOSTMG_HOST_ONLY --host-only)
  set_property(SOURCE ${sources} APPEND PROPERTY COMPILE_OPTIONS ${GHOSTMG_HOST_ONLY})
endif()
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
