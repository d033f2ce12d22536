epsqcd_library(verify
  truth/dense_truth.cpp truth/double_eigensystem.cpp truth/flux_index.cpp truth/free_truth.cpp
  truth/ground_truth.cpp truth/refined_modes.cpp truth/refined_sign.cpp truth/sparse_kernel.cpp
  truth/wide.cpp truth/wide_eigensystem.cpp truth/wide_terms.cpp)
target_compile_options(epsqcd_verify PRIVATE -O1)
target_link_libraries(epsqcd_verify PUBLIC epsqcd::reference)
set_source_files_properties(truth/double_eigensystem.cpp truth/refined_sign.cpp PROPERTIES COMPILE_OPTIONS -O2)
add_subdirectory(suite)
target_sources(epsqcd_verify PRIVATE diagnostics/kernel_search.cpp diagnostics/sector_diagnostics.cpp)
