file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*_test.cpp)
ghostmg_add_test(cases SOURCES ${sources})
# The time goes into the library; these files only need to compile quickly.
target_compile_options(test_cases PRIVATE $<$<CONFIG:Release>:-O1>)
