atoll_library(conformance DEPS api_http federation reference test_cluster)
target_compile_options(conformance PRIVATE -O0)  # Not hot, and so it compiles faster.
