foreach(part numerics parallel lattice io gauge certify)
  add_subdirectory(${part})
endforeach()

find_package(nlohmann_json REQUIRED)
epsqcd_test(overlap
  SOURCES overlap_test.cpp find/identities_test.cpp find/low_space_test.cpp find/propagator_test.cpp
          find/stored_spectra_test.cpp
  LIBRARIES epsqcd::fast nlohmann_json::nlohmann_json)
epsqcd_test(both_backends SOURCES both_backends_test.cpp LIBRARIES epsqcd::fast epsqcd::reference)
