epsqcd_test(reference SOURCES backend_test.cpp LIBRARIES epsqcd::reference)
