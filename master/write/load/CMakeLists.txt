atoll_library(load DEPS commit visibility)
