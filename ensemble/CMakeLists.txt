# Result files and their analysis. All headers are private to the project.
add_library(epsqcd_ensemble STATIC attributes.cpp text.cpp)
add_library(epsqcd::ensemble ALIAS epsqcd_ensemble)
epsqcd_configure(epsqcd_ensemble)
target_compile_options(epsqcd_ensemble PRIVATE -O1)
target_link_libraries(epsqcd_ensemble PUBLIC epsqcd::core)
