target_sources(epsqcd_core PRIVATE observables.cpp planes.cpp sample_fields.cpp)
