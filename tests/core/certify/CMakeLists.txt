find_package(nlohmann_json REQUIRED)

# The mutation run uses this program alone.
epsqcd_test(certify
  SOURCES interval_test.cpp algebra_test.cpp premises_test.cpp factorisation_bounds_test.cpp polynomial_test.cpp
          kernel_test.cpp dirac_test.cpp solution_test.cpp correlators_test.cpp claims_test.cpp
          eigenvectors_test.cpp averages_test.cpp
          foreign_test.cpp inertia_test.cpp
  LIBRARIES epsqcd::fast nlohmann_json::nlohmann_json)

epsqcd_test(factorisation SOURCES factorisation_test.cpp LIBRARIES epsqcd::core)

# The same on a build of OpenBLAS whose integers have 64 bits.
find_library(WIDE_OPENBLAS_LIBRARY NAMES openblas64 libopenblas64.so.0)
if(WIDE_OPENBLAS_LIBRARY)
  add_test(NAME WideIntegers COMMAND test_factorisation)
  set_tests_properties(WideIntegers PROPERTIES LABELS factorisation
                       ENVIRONMENT EPSQCD_OPENBLAS=${WIDE_OPENBLAS_LIBRARY})
endif()
