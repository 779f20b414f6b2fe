ghostmg_add_test(exchange SOURCES ${CMAKE_CURRENT_LIST_DIR}/exchange_test.cpp
                                  ${CMAKE_CURRENT_LIST_DIR}/../partition/partition_test.cpp RANKS 1 2 3 5)
target_compile_options(test_exchange PRIVATE $<$<CONFIG:Release>:-O1>)
