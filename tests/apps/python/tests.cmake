# An interpreter that was built without the sanitizers cannot load a module that has them.
if(TARGET ghostmg_python AND NOT GHOSTMG_SANITIZE)
  set(environment PYTHONPATH=${PROJECT_BINARY_DIR}/python GHOSTMG_MPIEXEC=${MPIEXEC_EXECUTABLE})
  foreach(topic like_the_command manual process wheel)
    ghostmg_add_pytest(python.${topic} ${CMAKE_CURRENT_LIST_DIR}/test_${topic}.py ${environment})
  endforeach()

  # Every rank runs these tests.
  foreach(ranks 1 2 3 4)
    set(name python.distributed.n${ranks})
    add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${Python3_EXECUTABLE}
                                  -m pytest -q ${CMAKE_CURRENT_LIST_DIR}/distributed)
    set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks} TIMEOUT 600)
    ghostmg_set_environment(${name} ${environment})
  endforeach()
  set_property(TEST python.like_the_command python.manual python.process python.wheel python.distributed.n2
               python.distributed.n4 APPEND PROPERTY LABELS slow)
endif()
