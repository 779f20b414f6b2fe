ghostmg_add_test(kernels SOURCES ${CMAKE_CURRENT_LIST_DIR}/grid_kernels_test.cpp
                                 ${CMAKE_CURRENT_LIST_DIR}/list_kernels_test.cpp
                                 ${CMAKE_CURRENT_LIST_DIR}/../discretization/form_test.cpp
                                 ${CMAKE_CURRENT_LIST_DIR}/../discretization/polynomial_fit_test.cpp)
target_compile_options(test_kernels PRIVATE $<$<CONFIG:Release>:-O1>)
