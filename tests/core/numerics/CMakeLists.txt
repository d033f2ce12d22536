epsqcd_test(numerics SOURCES interval_and_dense_test.cpp minmax_test.cpp reproducible_sum_test.cpp
            LIBRARIES epsqcd::reference)
epsqcd_test(factorisation SOURCES factorisation_test.cpp LIBRARIES epsqcd::core)

# The same on a build of OpenBLAS whose integers have 64 bits.
find_library(WIDE_OPENBLAS_LIBRARY NAMES openblas64 libopenblas64.so.0)
if(WIDE_OPENBLAS_LIBRARY)
  add_test(NAME WideIntegers COMMAND test_factorisation)
  set_tests_properties(WideIntegers PROPERTIES LABELS factorisation
                       ENVIRONMENT EPSQCD_OPENBLAS=${WIDE_OPENBLAS_LIBRARY})
endif()
