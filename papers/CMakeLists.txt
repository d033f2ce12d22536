# The claims of the paper, one file each. All headers are private to the project.
add_library(epsqcd_papers STATIC
  chart.cpp claims.cpp finding.cpp laboratory.cpp maehly.cpp quenched_ensemble.cpp
  claims/adapted_precision.cpp claims/efficiency.cpp claims/ensemble_physics.cpp claims/exchange.cpp
  claims/figure_1.cpp claims/figure_2.cpp claims/lemmas.cpp claims/outlook.cpp claims/preconditioning.cpp
  claims/remarks.cpp claims/sectors.cpp claims/spectral_gap.cpp claims/zero_modes.cpp)
add_library(epsqcd::papers ALIAS epsqcd_papers)
epsqcd_configure(epsqcd_papers)
# The time goes into the library, so this is compiled for the speed of the build, and as one unit.
target_compile_options(epsqcd_papers PRIVATE -O1)
set_target_properties(epsqcd_papers PROPERTIES UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(epsqcd_papers PUBLIC epsqcd::ensemble epsqcd::verify)
