epsqcd_test(io SOURCES file_builders.cpp peers_test.cpp quarks_test.cpp reading_test.cpp writing_test.cpp LIBRARIES epsqcd::core)
