# What the library needs. The command and the tests find their own dependencies.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)

# Any HDF5 serves, since the ranks write through MPI-IO themselves. A host code is likelier to link a parallel one.
set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C)

find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(TIFF 4.1 REQUIRED)
find_package(ZLIB REQUIRED)

# A host project may have brought its own Kokkos.
if(NOT TARGET Kokkos::kokkos)
  find_package(Kokkos REQUIRED)
endif()
include(${CMAKE_CURRENT_LIST_DIR}/kokkos.cmake)
