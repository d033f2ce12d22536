epsqcd_generic_sources(dense.cpp)
