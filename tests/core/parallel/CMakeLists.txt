epsqcd_test(machine SOURCES machine_test.cpp LIBRARIES epsqcd::core OpenMP::OpenMP_CXX)
