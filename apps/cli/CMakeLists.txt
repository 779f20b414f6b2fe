find_package(CLI11 REQUIRED)
find_package(muparser REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PNG REQUIRED)
find_package(tomlplusplus REQUIRED)

# The formulas are a library of their own so that tests can link them.
file(GLOB formula_sources CONFIGURE_DEPENDS formula/*.cpp)
add_library(ghostmg_formula STATIC ${formula_sources} deck/spelling.cpp)
ghostmg_configure_target(ghostmg_formula)
target_compile_options(ghostmg_formula PRIVATE ${GHOSTMG_LOOP_FLAGS})
target_include_directories(ghostmg_formula PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(ghostmg_formula PUBLIC ghostmg fmt::fmt PRIVATE muparser::muparser)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM sources ${formula_sources} ${CMAKE_CURRENT_SOURCE_DIR}/deck/spelling.cpp)
add_executable(ghostmg_cli ${sources})
ghostmg_configure_target(ghostmg_cli)
set_target_properties(ghostmg_cli PROPERTIES OUTPUT_NAME ghostmg)
# A target, so that a test can link the command again.
add_library(ghostmg_cli_libraries INTERFACE)
target_link_libraries(ghostmg_cli_libraries INTERFACE ghostmg_formula CLI11::CLI11 nlohmann_json::nlohmann_json PNG::PNG
                      tomlplusplus::tomlplusplus)
target_link_libraries(ghostmg_cli PRIVATE ghostmg_cli_libraries)
