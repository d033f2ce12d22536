find_package(GTest REQUIRED)
include(GoogleTest)

# With sanitizers, optimising the tests takes longer than running them.
set(test_optimisation -O1)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=")
  set(test_optimisation -O0)
endif()

# epsqcd_test(NAME SOURCES file... LIBRARIES target...) defines the test program test_NAME.
function(epsqcd_test name)
  cmake_parse_arguments(test "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(test_${name} ${test_SOURCES})
  epsqcd_configure(test_${name})
  target_compile_options(test_${name} PRIVATE ${test_optimisation})
  target_compile_definitions(test_${name} PRIVATE EPSQCD_TEST_DATA="${PROJECT_SOURCE_DIR}/tests/data")
  target_link_libraries(test_${name} PRIVATE ${test_LIBRARIES} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES LABELS ${name})
endfunction()

foreach(part core fast reference verify ensemble papers cli mpi fuzz package python released audit)
  add_subdirectory(${part})
endforeach()
