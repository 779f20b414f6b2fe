option(GHOSTMG_PYTHON "Build the Python package, which needs nanobind" OFF)

add_subdirectory(cli)
if(GHOSTMG_PYTHON)
  add_subdirectory(python)
endif()
