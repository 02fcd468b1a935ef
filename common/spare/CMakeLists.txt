atoll_library(spare DEPS exec)
