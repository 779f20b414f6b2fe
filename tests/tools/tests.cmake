ghostmg_add_pytest(snippets ${CMAKE_CURRENT_LIST_DIR}/test_snippets.py)

if(GHOSTMG_INSTALL AND TARGET ghostmg_cli)
  ghostmg_add_pytest(packaging ${CMAKE_CURRENT_LIST_DIR}/test_packaging.py)
  set_tests_properties(packaging PROPERTIES PROCESSORS 2)
endif()
if(GHOSTMG_BUILD_BENCH AND TARGET ghostmg_cli)
  ghostmg_add_pytest(bench ${CMAKE_CURRENT_LIST_DIR}/test_bench.py
                     GHOSTMG_CAN_IMPORT=$<AND:$<BOOL:${GHOSTMG_PYTHON}>,$<NOT:$<BOOL:${GHOSTMG_SANITIZE}>>>)
  set_tests_properties(bench PROPERTIES PROCESSORS 2)
endif()
