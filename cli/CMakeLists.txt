find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(tomlplusplus REQUIRED)

# The only file of the command that depends on whether there is MPI.
add_library(epsqcd_job STATIC job.cpp)
target_link_libraries(epsqcd_job PUBLIC epsqcd::core)
if(TARGET epsqcd::mpi)
  target_compile_definitions(epsqcd_job PRIVATE EPSQCD_WITH_MPI)
  target_link_libraries(epsqcd_job PRIVATE epsqcd::mpi OpenMP::OpenMP_CXX)
endif()

# What the commands share. Nothing here takes time to run, so it is compiled for the speed of the build.
add_library(epsqcd_cli STATIC
  options/command_line.cpp options/config_file.cpp options/shell_support.cpp
  output/analysis_report.cpp output/certify_page.cpp output/json.cpp output/numbers.cpp
  output/profile.cpp output/reproduce_report.cpp output/results.cpp output/table.cpp output/terminal.cpp)
target_link_libraries(epsqcd_cli
  PUBLIC epsqcd::ensemble epsqcd::papers epsqcd::verify epsqcd_job
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus)

# One file for each command; commands/commands.hpp lists them.
add_executable(epsqcd main.cpp
  commands/analyse.cpp commands/bench.cpp commands/certify.cpp commands/check.cpp
  commands/convert.cpp commands/generate.cpp
  commands/index.cpp commands/info.cpp commands/measure.cpp commands/minmax.cpp commands/modes.cpp
  commands/overlap_command.cpp commands/propagator.cpp commands/reproduce.cpp commands/solve.cpp
  commands/spectrum.cpp)
target_link_libraries(epsqcd PRIVATE epsqcd_cli)

foreach(target epsqcd_cli epsqcd_job epsqcd)
  epsqcd_configure(${target})
  target_compile_options(${target} PRIVATE -O1)
endforeach()
# Only files that share no numerical template with the library may go below -O1: the linker keeps the first
# copy of each template that it meets, for the whole program.
set_source_files_properties(options/command_line.cpp options/config_file.cpp output/json.cpp
                            PROPERTIES COMPILE_OPTIONS -O0)
