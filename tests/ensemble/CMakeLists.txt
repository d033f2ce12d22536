epsqcd_test(ensemble SOURCES analysis_test.cpp files_test.cpp LIBRARIES epsqcd::ensemble)
