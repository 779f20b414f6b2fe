ghostmg_add_test(input SOURCES ${CMAKE_CURRENT_LIST_DIR}/stl_test.cpp ${CMAKE_CURRENT_LIST_DIR}/dataset_test.cpp
                 ${CMAKE_CURRENT_LIST_DIR}/mesh_formats_test.cpp ${CMAKE_CURRENT_LIST_DIR}/solve_test.cpp
                 RANKS 1 3 LIBRARIES HDF5::HDF5 ZLIB::ZLIB)
ghostmg_add_test(scan_files SOURCES ${CMAKE_CURRENT_LIST_DIR}/tiff_test.cpp ${CMAKE_CURRENT_LIST_DIR}/array_test.cpp
                 LIBRARIES HDF5::HDF5 TIFF::TIFF)

if(GHOSTMG_CAD_PARTS)
  ghostmg_add_test(cad_parts SOURCES ${CMAKE_CURRENT_LIST_DIR}/cad_parts_test.cpp RANKS 2)
  target_compile_definitions(test_cad_parts PRIVATE GHOSTMG_CAD_PARTS="${GHOSTMG_CAD_PARTS}")
else()
  message(STATUS "Open CASCADE's sample STL files were not found: the tests on CAD parts are left out")
endif()

# The fuzzer's entry point is compiled with the tests so that it stays current; its first lines say how to run it.
target_sources(test_input PRIVATE ${CMAKE_CURRENT_LIST_DIR}/stl_fuzz.cpp)
