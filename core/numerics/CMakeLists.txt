epsqcd_generic_sources(dense.cpp minmax.cpp minmax_bounds.cpp minmax_exchange.cpp)
