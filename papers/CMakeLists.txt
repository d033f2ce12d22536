# The claims of the paper, one file each. All headers are private to the project.
add_library(epsqcd_papers STATIC
  chart.cpp claims.cpp constants.cpp finding.cpp laboratory.cpp maehly.cpp quenched_ensemble.cpp volumes.cpp
  stored/numbers.cpp stored/recompute.cpp stored/series.cpp
  claims/adapted_precision.cpp claims/efficiency.cpp claims/ensemble_physics.cpp claims/exchange.cpp
  claims/figure_1.cpp claims/figure_2.cpp claims/lemmas.cpp claims/outlook.cpp claims/preconditioning.cpp
  claims/remarks.cpp claims/sectors.cpp claims/spectral_gap.cpp claims/zero_modes.cpp)
add_library(epsqcd::papers ALIAS epsqcd_papers)
epsqcd_configure(epsqcd_papers)
# The time goes into the library, so this is compiled for the speed of the build, and as one unit.
target_compile_options(epsqcd_papers PRIVATE -O1)
set_target_properties(epsqcd_papers PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(epsqcd_papers PUBLIC epsqcd::ensemble epsqcd::verify)

# The stored numbers go into the program, as one string for each line of a file.
set(stored_lines "")
foreach(series light heavy volume-9 volume-10 volume-12)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS data/${series}.csv)
  file(READ data/${series}.csv text)
  string(REGEX REPLACE "([^\r\n]+)\r?\n" "{\"${series}\", R\"(\\1)\"},\n" text "${text}")
  string(APPEND stored_lines "${text}")
endforeach()
file(CONFIGURE OUTPUT stored_lines.inc CONTENT "@stored_lines@" @ONLY)
target_include_directories(epsqcd_papers PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
