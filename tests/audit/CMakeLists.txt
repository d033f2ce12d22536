if(NOT EPSQCD_PYTHON)
  return()
endif()
find_package(Python REQUIRED COMPONENTS Interpreter)
add_test(NAME Audit COMMAND Python::Interpreter -B -m pytest -q -p no:cacheprovider tests/audit
         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
set_tests_properties(Audit PROPERTIES LABELS audit ENVIRONMENT CXX=${CMAKE_CXX_COMPILER})
