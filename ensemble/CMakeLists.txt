# CMake's own module for HDF5 needs a C compiler, which nothing else here does.
find_path(HDF5_INCLUDE_DIR hdf5.h PATH_SUFFIXES hdf5/serial REQUIRED)
find_library(HDF5_LIBRARY NAMES hdf5_serial hdf5 REQUIRED)
find_package(ZLIB REQUIRED)

# Result files and their analysis. All headers are private to the project.
add_library(epsqcd_ensemble STATIC
  analysis.cpp attributes.cpp csv.cpp folder.cpp hdf5.cpp jackknife.cpp modes_file.cpp plots.cpp
  random_matrix.cpp result_file.cpp sample.cpp text.cpp)
add_library(epsqcd::ensemble ALIAS epsqcd_ensemble)
epsqcd_configure(epsqcd_ensemble)
# The time goes into HDF5 and the eigensolver, so this is compiled for the speed of the build.
target_compile_options(epsqcd_ensemble PRIVATE -O1)
target_include_directories(epsqcd_ensemble SYSTEM PRIVATE ${HDF5_INCLUDE_DIR})
target_link_libraries(epsqcd_ensemble PUBLIC epsqcd::core PRIVATE ${HDF5_LIBRARY} ZLIB::ZLIB)
