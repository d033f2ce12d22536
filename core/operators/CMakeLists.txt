epsqcd_generic_sources(projector_error.cpp sign_function.cpp dirac.cpp)
