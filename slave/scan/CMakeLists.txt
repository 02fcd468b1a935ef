atoll_library(scan DEPS operators store)
