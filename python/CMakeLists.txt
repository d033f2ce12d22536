find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(epsqcd_python NB_STATIC NOMINSIZE NB_SUPPRESS_WARNINGS
  bindings/certify.cpp bindings/convert.cpp bindings/ensemble.cpp bindings/gauge.cpp bindings/module.cpp
  bindings/overlap.cpp)
epsqcd_configure(epsqcd_python)
target_link_libraries(epsqcd_python PRIVATE epsqcd::ensemble epsqcd::verify)
# No time is spent in the bindings, so they are compiled for the speed of the build.
foreach(target epsqcd_python nanobind-static)
  target_compile_options(${target} PRIVATE -O1)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endforeach()
set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

# With this folder of the build tree on PYTHONPATH, the package can be imported without installing it.
set(package ${CMAKE_CURRENT_BINARY_DIR}/epsqcd)
set_target_properties(epsqcd_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/epsqcd epsqcd/*.py epsqcd/*.pyi)
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/epsqcd/${module} ${package}/${module} SYMBOLIC)
endforeach()

if(SKBUILD)
  install(TARGETS epsqcd_python LIBRARY DESTINATION epsqcd)
  install(TARGETS epsqcd RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
endif()
