# Language level, warnings and vector instructions for one of the project's own targets.
function(ghostmg_configure_target target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -Wall -Wextra $<$<BOOL:${GHOSTMG_WERROR}>:-Werror>
                         $<$<BOOL:${GHOSTMG_NATIVE}>:-march=native>)
endfunction()

# Private headers are included as <ghostmg/core/...> and <ghostmg/dist/...>, through these links.
set(GHOSTMG_PRIVATE_INCLUDE ${PROJECT_BINARY_DIR}/private)
file(MAKE_DIRECTORY ${GHOSTMG_PRIVATE_INCLUDE}/ghostmg)
foreach(layer core dist)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${layer} ${GHOSTMG_PRIVATE_INCLUDE}/ghostmg/${layer} SYMBOLIC)
endforeach()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/core/*.cpp ${PROJECT_SOURCE_DIR}/dist/*.cpp)
add_library(ghostmg ${sources})
add_library(ghostmg::ghostmg ALIAS ghostmg)
ghostmg_configure_target(ghostmg)
target_include_directories(ghostmg
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>
         $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/dist/api/include>
  PRIVATE ${GHOSTMG_PRIVATE_INCLUDE})
target_compile_definitions(ghostmg PRIVATE GHOSTMG_VERSION="${PROJECT_VERSION}" GHOSTMG_BUILD_TYPE="$<CONFIG>"
                           GHOSTMG_NATIVE=$<BOOL:${GHOSTMG_NATIVE}>
                           GHOSTMG_GPU_AWARE_MPI=$<BOOL:${GHOSTMG_GPU_AWARE_MPI}>)
target_link_libraries(ghostmg PUBLIC MPI::MPI_CXX Kokkos::kokkos PRIVATE HDF5::HDF5 Eigen3::Eigen fmt::fmt)
