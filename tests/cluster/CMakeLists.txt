atoll_library(test_cluster DEPS node test_answers test_support)
target_compile_options(test_cluster PRIVATE -O0)  # Not hot, and so it compiles faster.
