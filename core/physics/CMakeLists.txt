epsqcd_generic_sources(sources.cpp correlators.cpp)
