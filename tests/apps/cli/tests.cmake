if(TARGET ghostmg_cli)
  ghostmg_add_test(formula SOURCES ${CMAKE_CURRENT_LIST_DIR}/formula_test.cpp LIBRARIES ghostmg_formula)
  foreach(topic commands deck_errors deck_forms deck_keys examples faults output plots)
    ghostmg_add_pytest(cli.${topic} ${CMAKE_CURRENT_LIST_DIR}/test_${topic}.py
                       GHOSTMG_MPIEXEC=${MPIEXEC_EXECUTABLE})
  endforeach()
endif()
