target_sources(epsqcd_core PRIVATE
  premises/draws.cpp premises/overlap_bound.cpp premises/positive_definite.cpp premises/signature.cpp
  kernel/chebyshev_growth.cpp dirac/index.cpp dirac/site_front.cpp)
epsqcd_generic_sources(
  premises/claim.cpp premises/random_start.cpp premises/dense_certifier.cpp
  kernel/polynomial.cpp kernel/norm.cpp kernel/modes.cpp kernel/projector_error.cpp kernel/sign.cpp
  dirac/operator.cpp dirac/sector_modes.cpp dirac/spectrum.cpp dirac/inertia.cpp dirac/null_space.cpp
  dirac/eigenvectors.cpp
  solution/preimages.cpp solution/equation.cpp solution/whole.cpp solution/left_handed.cpp)
