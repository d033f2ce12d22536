find_package(OpenSSL REQUIRED COMPONENTS Crypto)
target_link_libraries(epsqcd_core PRIVATE OpenSSL::Crypto)
target_sources(epsqcd_core PRIVATE boundaries.cpp diagnosis.cpp flow.cpp hash.cpp instanton.cpp observables.cpp
                                   parts.cpp planes.cpp projection.cpp sample_fields.cpp sampling.cpp smearing.cpp
                                   update.cpp)
