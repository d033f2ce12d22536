target_sources(epsqcd_core PRIVATE sample_fields.cpp)
