cmake_minimum_required(VERSION 3.25)
project(host LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(epsqcd GIT_REPOSITORY ${URL} GIT_TAG ${REVISION})
FetchContent_MakeAvailable(epsqcd)

add_executable(propagator ${epsqcd_SOURCE_DIR}/examples/propagator.cpp)
target_link_libraries(propagator PRIVATE epsqcd::fast)

add_executable(ensemble EXCLUDE_FROM_ALL ${epsqcd_SOURCE_DIR}/examples/ensemble.cpp)
target_link_libraries(ensemble PRIVATE epsqcd::ensemble)
