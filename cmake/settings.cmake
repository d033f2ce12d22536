# How the sources are compiled. The presets, pip and FetchContent all get the same flags and unity batches.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
endif()

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  else()
    # The build type belongs to the enclosing project, but it should not get unoptimised kernels by default.
    string(APPEND CMAKE_CXX_FLAGS " ${CMAKE_CXX_FLAGS_RELEASE}")
  endif()
endif()

# An enclosing project builds only the libraries that it links, unless it installs them all.
if(NOT PROJECT_IS_TOP_LEVEL AND NOT EPSQCD_INSTALL)
  set_property(DIRECTORY PROPERTY EXCLUDE_FROM_ALL TRUE)
endif()

# The bounds need IEEE arithmetic, so inherited flags such as -Ofast and -ffinite-math-only are cancelled.
get_directory_property(inherited_flags COMPILE_OPTIONS)
foreach(type IN LISTS CMAKE_BUILD_TYPE CMAKE_CONFIGURATION_TYPES)
  string(TOUPPER ${type} type)
  list(APPEND inherited_flags ${CMAKE_CXX_FLAGS_${type}})
endforeach()
if("${CMAKE_CXX_COMPILER_ARG1} ${CMAKE_CXX_FLAGS} ${inherited_flags}" MATCHES "fast|math")
  add_compile_options(-fno-fast-math -fno-unsafe-math-optimizations)
endif()
