file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*_test.cpp)
ghostmg_add_test(geometry SOURCES ${sources} ${CMAKE_CURRENT_LIST_DIR}/../grid/node_set_test.cpp)
