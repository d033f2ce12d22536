epsqcd_test(fast SOURCES accuracy_test.cpp environment_test.cpp pool_test.cpp relay_test.cpp results_test.cpp
            LIBRARIES epsqcd::fast epsqcd::reference OpenMP::OpenMP_CXX)
