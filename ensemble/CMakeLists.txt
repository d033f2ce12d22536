# CMake's own module for HDF5 needs a C compiler, which nothing else here does.
find_path(HDF5_INCLUDE_DIR hdf5.h PATH_SUFFIXES hdf5/serial)
find_library(HDF5_LIBRARY NAMES hdf5_serial hdf5)
if(NOT HDF5_INCLUDE_DIR OR NOT HDF5_LIBRARY)
  if(EPSQCD_COMMAND OR EPSQCD_TESTS OR EPSQCD_PYTHON)
    message(FATAL_ERROR "HDF5 was not found. On Debian, install libhdf5-dev.")
  endif()
  message(STATUS "HDF5 was not found, so there is no epsqcd::ensemble")
  return()
endif()
# H5Pset_file_locking came with 1.10.7 and 1.12.1.
set(hdf5_version "")
foreach(part MAJOR MINOR RELEASE)
  file(STRINGS ${HDF5_INCLUDE_DIR}/H5public.h definition REGEX "^#define H5_VERS_${part} ")
  string(REGEX REPLACE "^#define H5_VERS_${part} +([0-9]+).*" "\\1" number "${definition}")
  list(APPEND hdf5_version ${number})
endforeach()
list(JOIN hdf5_version . hdf5_version)
if(hdf5_version VERSION_LESS 1.10.7 OR hdf5_version VERSION_EQUAL 1.12.0)
  set(complaint "HDF5 ${hdf5_version} in ${HDF5_INCLUDE_DIR} is too old: 1.10.7, 1.12.1 or later is needed")
  if(EPSQCD_COMMAND OR EPSQCD_TESTS OR EPSQCD_PYTHON)
    message(FATAL_ERROR "${complaint}.")
  endif()
  message(STATUS "${complaint}, so there is no epsqcd::ensemble")
  return()
endif()
find_package(ZLIB REQUIRED)

epsqcd_library(ensemble analyse.cpp host.cpp text.cpp
  options/ensemble_options.cpp options/options.cpp options/overlap_options.cpp options/spelling.cpp
  options/text_file.cpp options/values.cpp
  field/doubles.cpp field/field_overlap.cpp field/loaded_field.cpp field/memory.cpp
  check/diagnosis.cpp check/judge.cpp check/request.cpp
  generate/chain.cpp
  measure/folder_run.cpp measure/group.cpp measure/inputs.cpp measure/measurement.cpp measure/task.cpp
  measure/source_positions.cpp
  store/attributes.cpp store/csv.cpp store/folder.cpp store/hdf5.cpp store/hdf5_attributes.cpp
  store/hdf5_datasets.cpp store/hdf5_library.cpp store/lock.cpp store/modes_file.cpp store/outputs.cpp
  store/pyerrors.cpp store/quark_file.cpp store/record.cpp store/result_file.cpp store/sample.cpp
  store/eigenvector_group.cpp store/solves.cpp
  statistics/analysis.cpp statistics/correlated_fit.cpp statistics/gamma_method.cpp statistics/jackknife.cpp
  statistics/observable.cpp statistics/spectral_density.cpp statistics/uniformity.cpp
  store/flow_group.cpp statistics/flow_analysis.cpp report/flow_sections.cpp
  theory/finite_volume.cpp theory/random_matrix.cpp
  fits/condensate.cpp fits/constants.cpp fits/currents.cpp fits/outcome.cpp fits/pion.cpp
  report/analysis_page.cpp report/averages.cpp report/html.cpp report/summary.cpp
  plots/analysis_plots.cpp plots/density_files.cpp plots/gnuplot.cpp plots/mode_plots.cpp
  plots/sector_plots.cpp)
# The time goes into the backends, HDF5 and the eigensolver, so this is compiled for the speed of the build.
target_compile_options(epsqcd_ensemble PRIVATE -O1)
target_include_directories(epsqcd_ensemble SYSTEM PRIVATE ${HDF5_INCLUDE_DIR})
target_link_libraries(epsqcd_ensemble PUBLIC epsqcd::fast epsqcd::reference
  PRIVATE ${HDF5_LIBRARY} ZLIB::ZLIB $<BUILD_INTERFACE:Eigen3::Eigen>)
