file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*_test.cpp)
ghostmg_add_test(fourth_order SOURCES ${sources})
target_compile_options(test_fourth_order PRIVATE $<$<CONFIG:Release>:-O1>)
ghostmg_add_run(fourth_order test_fourth_order RANKS 2 3 4 7 ARGUMENTS --source-file=*ranks*,*limits*)
