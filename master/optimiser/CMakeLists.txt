atoll_library(optimiser DEPS query)
