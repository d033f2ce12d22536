if(NOT EPSQCD_PYTHON)
  return()
endif()
find_package(Python REQUIRED COMPONENTS Interpreter)
add_test(NAME Released COMMAND Python::Interpreter -B -m pytest -q -p no:cacheprovider tests/released
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(Released PROPERTIES LABELS released
                     ENVIRONMENT "EPSQCD_COMMAND=$<TARGET_FILE:epsqcd>;OMP_NUM_THREADS=1")
