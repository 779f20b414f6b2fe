include(CMakePackageConfigHelpers)

set(packaging ${PROJECT_SOURCE_DIR}/tools/packaging)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/ghostmg)

set(libraries ghostmg)
if(GHOSTMG_FORTRAN)
  list(APPEND libraries ghostmg_fortran)
  install(DIRECTORY ${GHOSTMG_MODULE_DIR}/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ghostmg/fortran
          FILES_MATCHING PATTERN *.mod)
endif()
install(TARGETS ${libraries} EXPORT ghostmg)
install(DIRECTORY core/include/ dist/include/ TYPE INCLUDE)
install(DIRECTORY apps/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/ghostmg)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)

# The installed tree may move, and must keep finding the MPI and HDF5 that it was built with.
set_target_properties(${libraries} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_property(TARGET ${libraries} APPEND PROPERTY INSTALL_RPATH "$ORIGIN")
if(TARGET ghostmg_cli)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(ghostmg_cli PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  set_property(TARGET ghostmg_cli APPEND PROPERTY INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
  install(TARGETS ghostmg_cli)
  install(DIRECTORY apps/decks DESTINATION ${CMAKE_INSTALL_DATADIR}/ghostmg)
endif()

install(EXPORT ghostmg NAMESPACE ghostmg:: FILE ghostmg-targets.cmake DESTINATION ${config_dir})
configure_file(${packaging}/ghostmg-config.cmake.in ghostmg-config.cmake @ONLY)
write_basic_package_version_file(ghostmg-config-version.cmake COMPATIBILITY SameMinorVersion)
install(FILES ${PROJECT_BINARY_DIR}/ghostmg-config.cmake ${PROJECT_BINARY_DIR}/ghostmg-config-version.cmake
              ${CMAKE_CURRENT_LIST_DIR}/kokkos.cmake
        DESTINATION ${config_dir})

include(${CMAKE_CURRENT_LIST_DIR}/pkg_config.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(${packaging}/cpack.cmake)
endif()
