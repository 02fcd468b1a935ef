atoll_library(write DEPS cluster run)
