find_package(nlohmann_json REQUIRED)

epsqcd_test(cli
  SOURCES bench_test.cpp ensembles_test.cpp numbers_test.cpp outputs_test.cpp process.cpp reproduce_test.cpp
          check_test.cpp low_modes_test.cpp results_test.cpp slips_test.cpp usage_test.cpp
  LIBRARIES epsqcd_cli nlohmann_json::nlohmann_json)
target_compile_definitions(test_cli PRIVATE EPSQCD_COMMAND="$<TARGET_FILE:epsqcd>")
target_compile_options(test_cli PRIVATE -O0)  # the work is done by the command
add_dependencies(test_cli epsqcd)

add_library(no_locks MODULE no_locks.cpp)
target_compile_definitions(test_cli PRIVATE EPSQCD_NO_LOCKS="$<TARGET_FILE:no_locks>")
add_dependencies(test_cli no_locks)
