add_subdirectory(${PROJECT_SOURCE_DIR}/tools/sweep ${PROJECT_BINARY_DIR}/tools/sweep)
