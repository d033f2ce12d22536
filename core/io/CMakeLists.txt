find_package(ZLIB REQUIRED)
target_link_libraries(epsqcd_core PRIVATE ZLIB::ZLIB)
target_sources(epsqcd_core PRIVATE
  arrangement.cpp atomic_file.cpp bmw.cpp bytes.cpp checksums.cpp gauge_file.cpp headerless.cpp hirep.cpp ildg.cpp
  labels.cpp lime.cpp milc.cpp nersc.cpp npy.cpp openqcd.cpp reading.cpp recognition.cpp source.cpp text.cpp)
target_sources(epsqcd_core PRIVATE quarks/npy_quarks.cpp quarks/quark_files.cpp quarks/scidac_quarks.cpp)
