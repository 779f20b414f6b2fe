ghostmg_add_test(paper SOURCES ${CMAKE_CURRENT_LIST_DIR}/tables_test.cpp ${CMAKE_CURRENT_LIST_DIR}/factor_test.cpp
                 ${CMAKE_CURRENT_LIST_DIR}/variants_test.cpp)
target_include_directories(test_paper PRIVATE ${PROJECT_SOURCE_DIR}/tools)
ghostmg_add_run(paper test_paper RANKS 2 3 4 ARGUMENTS --source-file-exclude=*tables_test.cpp)

# tools/validate runs its experiments through this program.
add_executable(paper_driver ${PROJECT_SOURCE_DIR}/tools/paper/driver.cpp)
ghostmg_configure_target(paper_driver)
target_link_libraries(paper_driver PRIVATE ghostmg)
ghostmg_add_pytest(validate ${CMAKE_CURRENT_LIST_DIR}/test_validate.py)
