target_sources(epsqcd_core PRIVATE communicator.cpp machine.cpp partition.cpp)
