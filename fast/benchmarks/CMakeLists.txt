find_package(benchmark REQUIRED)

add_executable(benchmark_backend backend.cpp)
epsqcd_configure(benchmark_backend)
target_link_libraries(benchmark_backend PRIVATE epsqcd::fast benchmark::benchmark)
