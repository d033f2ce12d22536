find_package(nlohmann_json REQUIRED)
epsqcd_test(truth SOURCES truth_test.cpp truth_cases_test.cpp
  LIBRARIES epsqcd::verify nlohmann_json::nlohmann_json)
epsqcd_test(suite SOURCES suite_test.cpp backend_faults_test.cpp candidate_faults_test.cpp
  LIBRARIES epsqcd::verify)
