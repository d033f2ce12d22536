target_sources(epsqcd_verify PRIVATE
  catalogue.cpp certify.cpp columns.cpp families.cpp identity_checks.cpp kernel_checks.cpp ledger.cpp
  oracle.cpp polynomial_checks.cpp propagator_checks.cpp result_checks.cpp rounding_checks.cpp
  sector_checks.cpp sign_checks.cpp solver_checks.cpp sweep.cpp true_correlators.cpp
  eigenvector_checks.cpp true_eigenvectors.cpp reference_checks.cpp)
target_link_libraries(epsqcd_verify PUBLIC epsqcd::fast PRIVATE OpenMP::OpenMP_CXX)
