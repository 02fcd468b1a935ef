atoll_library(operators DEPS run)
