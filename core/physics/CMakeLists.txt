epsqcd_generic_sources(sources.cpp correlators.cpp densities.cpp low_propagator.cpp averages.cpp foreign.cpp)
