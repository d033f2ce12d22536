option(EPSQCD_BENCHMARKS "Build the benchmarks of the fast backend" OFF)

find_package(hwy 1.0 REQUIRED)

epsqcd_library(fast
  backend.cpp
  kernels/kernels.cpp
  memory/folding.cpp memory/pool.cpp
  operations/algebra.cpp operations/copies.cpp operations/folded_kernel.cpp operations/sums.cpp operations/wilson.cpp
  scheduling/halo.cpp scheduling/schedule.cpp)
# Highway includes this file once for each instruction set.
set_source_files_properties(kernels/kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(epsqcd_fast PUBLIC epsqcd::core PRIVATE hwy::hwy OpenMP::OpenMP_CXX)

if(EPSQCD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()

# The unrolled kernels take minutes to compile with both sanitizers, so they get the address sanitizer alone.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=[a-z,]*undefined")
  set_property(SOURCE kernels/kernels.cpp APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=undefined)
endif()
