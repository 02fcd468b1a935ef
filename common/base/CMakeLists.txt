atoll_library(base DEPS
  absl::cleanup absl::flat_hash_map absl::flat_hash_set absl::status absl::statusor absl::str_format
  absl::strings absl::synchronization absl::time Boost::context spdlog::spdlog Threads::Threads)
target_compile_definitions(base PRIVATE ATOLL_VERSION="${PROJECT_VERSION}")
