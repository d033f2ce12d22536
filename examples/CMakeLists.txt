# A project of its own on the installed package: cmake -S examples -B out -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.25)
project(epsqcd_examples LANGUAGES CXX)

if(NOT TARGET epsqcd::fast)
  find_package(epsqcd 0.2 REQUIRED OPTIONAL_COMPONENTS mpi)
endif()

add_executable(propagator propagator.cpp)
target_link_libraries(propagator PRIVATE epsqcd::fast)

add_executable(own_arrays own_arrays.cpp)
target_link_libraries(own_arrays PRIVATE epsqcd::fast)

add_executable(both_backends both_backends.cpp)
target_link_libraries(both_backends PRIVATE epsqcd::fast epsqcd::reference)

add_executable(certificate certificate.cpp)
target_link_libraries(certificate PRIVATE epsqcd::verify)

if(TARGET epsqcd::ensemble)
  add_executable(ensemble ensemble.cpp)
  target_link_libraries(ensemble PRIVATE epsqcd::ensemble)
endif()

if(TARGET epsqcd::mpi)
  add_executable(ranks ranks.cpp)
  target_link_libraries(ranks PRIVATE epsqcd::mpi)
endif()
