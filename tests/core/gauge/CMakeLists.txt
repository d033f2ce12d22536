epsqcd_test(gauge SOURCES fields_test.cpp flow_test.cpp update_test.cpp LIBRARIES epsqcd::core)
