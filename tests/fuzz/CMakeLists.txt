option(EPSQCD_FUZZ "Build the libFuzzer harnesses of the file readers (needs Clang)" OFF)
if(NOT EPSQCD_FUZZ)
  return()
endif()
if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  message(FATAL_ERROR "EPSQCD_FUZZ needs Clang: add -DCMAKE_CXX_COMPILER=clang++-19")
endif()

# The readers and what they call, instrumented apart from the rest of the library.
set(sources result.cpp lattice/gauge_field.cpp lattice/random.cpp parallel/communicator.cpp parallel/machine.cpp
            parallel/partition.cpp)
foreach(name arrangement atomic_file bmw bytes checksums gauge_file headerless hirep ildg labels lime milc nersc npy
             openqcd reading recognition source text quarks/npy_quarks quarks/quark_files quarks/scidac_quarks)
  list(APPEND sources io/${name}.cpp)
endforeach()
foreach(name observables parts planes sample_fields)
  list(APPEND sources gauge/${name}.cpp)
endforeach()
list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/core/)

find_package(ZLIB REQUIRED)
add_library(fuzzed_readers STATIC ${sources})
epsqcd_configure(fuzzed_readers)
set_target_properties(fuzzed_readers PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_include_directories(fuzzed_readers PUBLIC ${PROJECT_SOURCE_DIR}/core/include)
target_compile_definitions(fuzzed_readers PRIVATE EPSQCD_VERSION="${PROJECT_VERSION}" PUBLIC _GLIBCXX_ASSERTIONS)
target_compile_options(fuzzed_readers PUBLIC -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
                                      PRIVATE -fsanitize=fuzzer-no-link)
target_link_options(fuzzed_readers PUBLIC -fsanitize=address,undefined)
target_link_libraries(fuzzed_readers PRIVATE ZLIB::ZLIB OpenMP::OpenMP_CXX)

add_executable(fuzz_seeds seeds.cpp ../core/io/file_builders.cpp)
epsqcd_configure(fuzz_seeds)
target_link_libraries(fuzz_seeds PRIVATE fuzzed_readers ZLIB::ZLIB)

set(EPSQCD_FUZZ_SECONDS 30 CACHE STRING "How long the target 'fuzz' runs each harness")
set(runs COMMAND fuzz_seeds corpus)
foreach(reader nersc ildg milc openqcd hirep bmw npy bare link_text any quarks)
  if(reader STREQUAL quarks)
    add_executable(fuzz_quarks quarks.cpp)
  else()
    add_executable(fuzz_${reader} reader.cpp)
  endif()
  epsqcd_configure(fuzz_${reader})
  target_compile_definitions(fuzz_${reader} PRIVATE EPSQCD_FUZZ_READER=read_${reader})
  target_link_libraries(fuzz_${reader} PRIVATE fuzzed_readers)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer)
  list(APPEND runs COMMAND fuzz_${reader} corpus/${reader} -dict=${CMAKE_CURRENT_SOURCE_DIR}/words.dict
       -max_total_time=${EPSQCD_FUZZ_SECONDS} -max_len=28000 -malloc_limit_mb=16 -timeout=10 -verbosity=0
       -print_final_stats=1)
endforeach()
add_custom_target(fuzz ${runs} USES_TERMINAL)
