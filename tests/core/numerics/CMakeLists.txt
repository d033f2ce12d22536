epsqcd_test(numerics SOURCES interval_and_dense_test.cpp minmax_test.cpp reproducible_sum_test.cpp
            LIBRARIES epsqcd::reference)
