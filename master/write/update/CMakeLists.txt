atoll_library(update DEPS load query)
