atoll_library(monitor DEPS service)
