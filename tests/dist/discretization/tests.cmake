ghostmg_add_test(parts SOURCES ${CMAKE_CURRENT_LIST_DIR}/balance_test.cpp ${CMAKE_CURRENT_LIST_DIR}/../solve/stopping_test.cpp
                 RANKS 1 4)
target_compile_options(test_parts PRIVATE $<$<CONFIG:Release>:-O1>)
