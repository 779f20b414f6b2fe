file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*_test.cpp)
ghostmg_add_test(cases SOURCES ${sources})
# The time goes into the library; these files only need to compile quickly.
target_compile_options(test_cases PRIVATE $<$<CONFIG:Release>:-O1>)

ghostmg_add_run(cases test_cases RANKS 3 ARGUMENTS --source-file=*hard_geometry*,*null_spaces*,*reports*,*balance*)
ghostmg_add_run(cases.pointwise test_cases RANKS 1 ARGUMENTS --source-file-exclude=*balance*)
set_property(TEST cases.pointwise.n1 APPEND PROPERTY ENVIRONMENT GHOSTMG_TEST_POINTWISE=1)
