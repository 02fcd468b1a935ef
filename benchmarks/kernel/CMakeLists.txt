if(NOT ATOLL_TESTS)
  return()
endif()
find_package(benchmark CONFIG)
if(NOT benchmark_FOUND)
  return()
endif()
add_executable(kernel_benchmarks ids.cc texts.cc ../university/university.cc)
target_link_libraries(kernel_benchmarks PRIVATE
  operators rdf_text rdf_write store benchmark::benchmark_main ${JEMALLOC})

# One pass of each, so that a case that fails or crashes is noticed.
add_test(NAME kernel_benchmarks COMMAND kernel_benchmarks --benchmark_min_time=0)
set_tests_properties(kernel_benchmarks PROPERTIES FAIL_REGULAR_EXPRESSION "ERROR OCCURRED")
