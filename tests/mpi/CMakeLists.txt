if(NOT TARGET epsqcd::mpi)
  return()
endif()

# One program on four ranks, which it splits into communicators of every size.
add_executable(test_mpi main.cpp backend_test.cpp failure_test.cpp files_test.cpp ../core/io/file_builders.cpp)
epsqcd_configure(test_mpi)
target_compile_options(test_mpi PRIVATE -O1)
target_compile_definitions(test_mpi PRIVATE EPSQCD_TEST_DATA="${PROJECT_SOURCE_DIR}/tests/data")
target_link_libraries(test_mpi PRIVATE epsqcd::mpi GTest::gmock)
add_test(NAME Ranks COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/launch 4 $<TARGET_FILE:test_mpi>)
set_tests_properties(Ranks PROPERTIES LABELS mpi TIMEOUT 600 ENVIRONMENT MPIEXEC=${MPIEXEC_EXECUTABLE})

add_executable(test_mpi_single_thread single_thread.cpp)
epsqcd_configure(test_mpi_single_thread)
target_compile_definitions(test_mpi_single_thread PRIVATE EPSQCD_TEST_DATA="${PROJECT_SOURCE_DIR}/tests/data")
target_link_libraries(test_mpi_single_thread PRIVATE epsqcd::mpi GTest::gmock GTest::gtest_main)
add_test(NAME ThreadLevel COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/launch 1 $<TARGET_FILE:test_mpi_single_thread>)
set_tests_properties(ThreadLevel PROPERTIES LABELS mpi ENVIRONMENT MPIEXEC=${MPIEXEC_EXECUTABLE})

target_sources(test_cli PRIVATE command_test.cpp)
target_compile_definitions(test_cli PRIVATE EPSQCD_LAUNCH="${CMAKE_CURRENT_SOURCE_DIR}/launch"
                                            EPSQCD_MPIEXEC="${MPIEXEC_EXECUTABLE}")
