if(TARGET ghostmg_cli)
  ghostmg_add_test(formula SOURCES ${CMAKE_CURRENT_LIST_DIR}/formula_test.cpp LIBRARIES ghostmg_formula)
  ghostmg_add_test(extrapolation SOURCES ${CMAKE_CURRENT_LIST_DIR}/extrapolation_test.cpp
                                         ${PROJECT_SOURCE_DIR}/apps/cli/report/extrapolation.cpp)
  target_include_directories(test_extrapolation PRIVATE ${PROJECT_SOURCE_DIR}/apps/cli)
  foreach(topic centering commands deck_errors deck_forms deck_keys everyday examples faults figures junctions
                material_keys materials output plots points_and_sheets scans)
    ghostmg_add_pytest(cli.${topic} ${CMAKE_CURRENT_LIST_DIR}/test_${topic}.py
                       GHOSTMG_MPIEXEC=${MPIEXEC_EXECUTABLE})
  endforeach()
  if(GHOSTMG_CAD_PARTS)
    ghostmg_add_pytest(cli.cad_loads ${CMAKE_CURRENT_LIST_DIR}/test_cad_loads.py
                       GHOSTMG_MPIEXEC=${MPIEXEC_EXECUTABLE} GHOSTMG_CAD_PARTS=${GHOSTMG_CAD_PARTS})
  endif()
endif()
