atoll_library(test_cluster DEPS node test_answers test_support)
atoll_unoptimised(test_cluster)
