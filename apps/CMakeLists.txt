include(GNUInstallDirs)

add_subdirectory(cli)
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/examples/CMakeLists.txt)
  add_subdirectory(examples)
endif()
install(DIRECTORY decks DESTINATION ${CMAKE_INSTALL_DATADIR}/ghostmg)
