# Each example compares its result with an exact answer, and its exit status says whether they agree.
add_subdirectory(${PROJECT_SOURCE_DIR}/apps/examples examples)
get_directory_property(examples DIRECTORY ${PROJECT_SOURCE_DIR}/apps/examples BUILDSYSTEM_TARGETS)
foreach(example ${examples})
  ghostmg_configure_target(${example})
  ghostmg_add_run(${example} ${example} RANKS 1 4)
endforeach()
