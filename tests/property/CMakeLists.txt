atoll_library(property DEPS reference test_cluster)
