epsqcd_test(ensemble SOURCES analysis_test.cpp constants_test.cpp files_test.cpp library_test.cpp
  kernels_test.cpp statistics_test.cpp synthetic.cpp theory_test.cpp LIBRARIES epsqcd::ensemble)
