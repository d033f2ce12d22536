# The script "check" in this folder tests the ways of installing, which takes too long for every run of the tests.
epsqcd_test(host SOURCES host_test.cpp LIBRARIES epsqcd::fast epsqcd::reference OpenMP::OpenMP_CXX)
