add_subdirectory(memory)
add_subdirectory(threads)

atoll_library(base DEPS
  base_memory base_threads absl::cleanup absl::statusor absl::str_format absl::strings spdlog::spdlog)
target_compile_definitions(base PRIVATE ATOLL_VERSION="${PROJECT_VERSION}")
