if(TARGET ghostmg_cli)
  ghostmg_add_test(formula SOURCES ${CMAKE_CURRENT_LIST_DIR}/formula_test.cpp LIBRARIES ghostmg_formula)
  ghostmg_add_test(extrapolation SOURCES ${CMAKE_CURRENT_LIST_DIR}/extrapolation_test.cpp
                                         ${PROJECT_SOURCE_DIR}/apps/cli/report/extrapolation.cpp)
  target_include_directories(test_extrapolation PRIVATE ${PROJECT_SOURCE_DIR}/apps/cli)
  foreach(topic centering commands deck_errors deck_forms deck_keys everyday examples faults figures fourth_order
                junctions material_keys materials memory output plots points_and_sheets scans)
    ghostmg_add_pytest(cli.${topic} ${CMAKE_CURRENT_LIST_DIR}/test_${topic}.py
                       GHOSTMG_MPIEXEC=${MPIEXEC_EXECUTABLE})
  endforeach()
  if(GHOSTMG_CAD_PARTS)
    ghostmg_add_pytest(cli.cad_loads ${CMAKE_CURRENT_LIST_DIR}/test_cad_loads.py
                       GHOSTMG_MPIEXEC=${MPIEXEC_EXECUTABLE} GHOSTMG_CAD_PARTS=${GHOSTMG_CAD_PARTS})
  endif()

  if(NOT BUILD_SHARED_LIBS)
    add_executable(ghostmg_three_threads $<TARGET_OBJECTS:ghostmg_cli>)
    ghostmg_configure_target(ghostmg_three_threads)
    target_link_libraries(ghostmg_three_threads PRIVATE ghostmg_cli_libraries test_three_threads)
    ghostmg_add_pytest(cli.threads ${CMAKE_CURRENT_LIST_DIR}/test_threads.py GHOSTMG_MPIEXEC=${MPIEXEC_EXECUTABLE})
  endif()

  # The command again, with the kernels in the form that devices run. Its own objects take the place of the
  # library's.
  if(NOT BUILD_SHARED_LIBS AND NOT Kokkos_ENABLE_CUDA AND NOT Kokkos_ENABLE_HIP AND NOT Kokkos_ENABLE_SYCL)
    add_library(test_count_launches OBJECT ${CMAKE_CURRENT_LIST_DIR}/count_launches.cpp)
    ghostmg_configure_target(test_count_launches)
    target_include_directories(test_count_launches PRIVATE ${GHOSTMG_PRIVATE_INCLUDE})
    target_link_libraries(test_count_launches PUBLIC ghostmg)
    file(GLOB kernels CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/core/kernels/*.cpp)
    list(REMOVE_ITEM kernels ${PROJECT_SOURCE_DIR}/core/kernels/fence.cpp)
    add_executable(ghostmg_device_form $<TARGET_OBJECTS:ghostmg_cli>)
    ghostmg_add_unit(ghostmg_device_form device_form SOURCES ${kernels} RELEASE -O1)
    ghostmg_configure_target(ghostmg_device_form)
    set_target_properties(ghostmg_device_form PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
    target_compile_definitions(ghostmg_device_form PRIVATE GHOSTMG_THREAD_PER_NODE=1)
    target_include_directories(ghostmg_device_form PRIVATE ${GHOSTMG_PRIVATE_INCLUDE})
    target_link_libraries(ghostmg_device_form PRIVATE ghostmg_cli_libraries test_count_launches)
    ghostmg_add_pytest(cli.device_form ${CMAKE_CURRENT_LIST_DIR}/test_device_form.py
                       GHOSTMG_MPIEXEC=${MPIEXEC_EXECUTABLE})
  endif()
endif()
