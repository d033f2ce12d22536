epsqcd_test(gauge SOURCES fields_test.cpp update_test.cpp LIBRARIES epsqcd::core)
