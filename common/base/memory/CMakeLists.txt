atoll_library(base_memory DEPS absl::flat_hash_map absl::flat_hash_set)
