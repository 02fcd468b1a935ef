atoll_library(reasoning DEPS plan TEST_DEPS value)
