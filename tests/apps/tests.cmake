if(TARGET ghostmg_cli)
  ghostmg_add_test(formula SOURCES ${CMAKE_CURRENT_LIST_DIR}/formula_test.cpp LIBRARIES ghostmg_formula)
endif()
