file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*_test.cpp)
ghostmg_add_test(scans SOURCES ${sources} RANKS 1 3)
# The time goes into the library; these files only need to compile quickly.
target_compile_options(test_scans PRIVATE $<$<CONFIG:Release>:-O1>)
ghostmg_add_run(scans test_scans RANKS 2 7 ARGUMENTS --test-suite=voxels)
