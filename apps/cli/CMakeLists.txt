find_package(CLI11 REQUIRED)
find_package(muparser REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(tomlplusplus REQUIRED)

# The formulas need the bytecode that muparser shows from 2.3.3 on. The header is asked, since the package config
# of that release's first edition still says 2.3.2.
get_target_property(muparser_folders muparser::muparser INTERFACE_INCLUDE_DIRECTORIES)
find_file(muparser_header muParserDef.h HINTS ${muparser_folders} NO_CACHE REQUIRED)
file(STRINGS ${muparser_header} muparser_release REGEX "ParserVersion = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" muparser_release "${muparser_release}")
if(NOT muparser_release VERSION_GREATER_EQUAL 2.3.3)
  message(FATAL_ERROR "ghostmg needs muparser 2.3.3 or later, and that of ${muparser_header} is older. "
                      "Set muparser_ROOT to a newer one, in a new build folder.")
endif()

# Adds the files that match `patterns` to a target, as one unit. A release build compiles it at `level`: -Og,
# which takes little time, unless it loops over the nodes.
function(ghostmg_add_files target name level)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  ghostmg_add_unit(${target} ${name} SOURCES ${sources} RELEASE ${level})
endfunction()

# The formulas are a library of their own so that tests can link them.
add_library(ghostmg_formula STATIC)
ghostmg_add_files(ghostmg_formula formula -O3 formula/*.cpp)
target_compile_options(ghostmg_formula PRIVATE ${GHOSTMG_LOOP_FLAGS})
target_include_directories(ghostmg_formula PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(ghostmg_formula PUBLIC ghostmg fmt::fmt PRIVATE muparser::muparser)

# From a deck to its summary: what the command shares with the Python package.
add_library(ghostmg_decks STATIC)
ghostmg_add_files(ghostmg_decks decks -Og deck/*.cpp report/*.cpp)
ghostmg_add_files(ghostmg_decks steps -O2 steps/*.cpp)
target_compile_options(ghostmg_decks PRIVATE ${GHOSTMG_HOST_ONLY})
target_link_libraries(ghostmg_decks PUBLIC ghostmg_formula
                                    PRIVATE nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)
# The C library has iconv, but where GNU's is installed beside a dependency, its header hides that one.
set(beside_dependencies ${MPI_CXX_INCLUDE_DIRS} ${HDF5_INCLUDE_DIRS})
list(TRANSFORM beside_dependencies APPEND /../lib)
find_library(GHOSTMG_ICONV iconv HINTS ${beside_dependencies})
if(GHOSTMG_ICONV)
  target_link_libraries(ghostmg_decks PRIVATE ${GHOSTMG_ICONV})
endif()

foreach(library ghostmg_formula ghostmg_decks)
  ghostmg_configure_target(${library})
  set_target_properties(${library} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${library} PRIVATE ${GHOSTMG_NO_INTERPOSITION})
endforeach()

add_executable(ghostmg_cli)
ghostmg_add_files(ghostmg_cli commands -Og *.cpp commands/*.cpp)
ghostmg_add_files(ghostmg_cli plot -O2 plot/*.cpp)
ghostmg_configure_target(ghostmg_cli)
set_target_properties(ghostmg_cli PROPERTIES OUTPUT_NAME ghostmg)
# A target, so that a test can link the command again.
add_library(ghostmg_cli_libraries INTERFACE)
target_link_libraries(ghostmg_cli_libraries INTERFACE ghostmg_decks CLI11::CLI11 PNG::PNG)
target_link_libraries(ghostmg_cli PRIVATE ghostmg_cli_libraries)
