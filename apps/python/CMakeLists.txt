# nanobind wants the package Python. It must find the interpreter that the tests use, if one was named.
if(Python3_EXECUTABLE AND NOT Python_EXECUTABLE)
  set(Python_EXECUTABLE ${Python3_EXECUTABLE})
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_folder
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG REQUIRED HINTS ${nanobind_folder})

file(GLOB sources CONFIGURE_DEPENDS binding/*.cpp)
nanobind_add_module(ghostmg_python NB_SUPPRESS_WARNINGS)
ghostmg_add_unit(ghostmg_python python SOURCES ${sources})
ghostmg_configure_target(ghostmg_python)
target_compile_options(ghostmg_python PRIVATE ${GHOSTMG_HOST_ONLY})
target_link_libraries(ghostmg_python PRIVATE ghostmg_decks ${CMAKE_DL_LIBS})
if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # The library's symbols stay private: its calls are then direct, and clash with no other module's.
  target_link_options(ghostmg_python PRIVATE LINKER:--exclude-libs,ALL)
endif()

# The package can be imported from the build's folder python/, which links to the sources.
set(package ${PROJECT_BINARY_DIR}/python/ghostmg)
set_target_properties(ghostmg_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB files CONFIGURE_DEPENDS ghostmg/*.py ghostmg/*.pyi ghostmg/py.typed)
foreach(file ${files})
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK ${file} ${package}/${name} SYMBOLIC)
endforeach()

# What a wheel holds beside those sources. Its command is the program itself, with no interpreter before it.
if(NOT SKBUILD_SCRIPTS_DIR)
  set(SKBUILD_SCRIPTS_DIR ${CMAKE_INSTALL_BINDIR})
endif()
set_target_properties(ghostmg_python ghostmg_cli PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS ghostmg_python LIBRARY DESTINATION ghostmg COMPONENT python EXCLUDE_FROM_ALL)
install(TARGETS ghostmg_cli RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python EXCLUDE_FROM_ALL)
