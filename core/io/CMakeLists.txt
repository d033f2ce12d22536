find_package(ZLIB REQUIRED)
target_link_libraries(epsqcd_core PRIVATE ZLIB::ZLIB)
target_sources(epsqcd_core PRIVATE atomic_file.cpp bytes.cpp checksums.cpp gauge_file.cpp ildg.cpp lime.cpp milc.cpp
                                   nersc.cpp openqcd.cpp reading.cpp source.cpp text.cpp)
