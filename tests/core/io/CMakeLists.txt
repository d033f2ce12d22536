epsqcd_test(io SOURCES file_builders.cpp reading_test.cpp writing_test.cpp LIBRARIES epsqcd::core)

add_subdirectory(${PROJECT_SOURCE_DIR}/tests/fuzz ${PROJECT_BINARY_DIR}/tests/fuzz)
