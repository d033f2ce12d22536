epsqcd_generic_sources(dense.cpp)

# openblas.cpp loads OpenBLAS when it is first needed.
find_library(OPENBLAS_LIBRARY NAMES openblas openblas64 openblas64_ REQUIRED)
target_sources(epsqcd_core PRIVATE lapack.cpp openblas.cpp)
set_source_files_properties(openblas.cpp TARGET_DIRECTORY epsqcd_core
  PROPERTIES COMPILE_DEFINITIONS EPSQCD_OPENBLAS_PATH="${OPENBLAS_LIBRARY}")
target_link_libraries(epsqcd_core PRIVATE ${CMAKE_DL_LIBS})
