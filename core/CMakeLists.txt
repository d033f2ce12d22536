epsqcd_library(core result.cpp)
target_compile_definitions(epsqcd_core PRIVATE EPSQCD_VERSION="${PROJECT_VERSION}")
target_link_libraries(epsqcd_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> OpenMP::OpenMP_CXX)

foreach(part numerics parallel lattice io gauge certify physics find)
  add_subdirectory(${part})
endforeach()
epsqcd_generic_sources(overlap.cpp)
