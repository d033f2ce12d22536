epsqcd_test(lattice SOURCES backend_test.cpp dirac_matrices_test.cpp gamma_basis_test.cpp kernel_bounds_test.cpp
  kernel_terms_test.cpp
            LIBRARIES epsqcd::fast epsqcd::reference)
