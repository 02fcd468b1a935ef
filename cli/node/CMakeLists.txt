atoll_library(node DEPS master slave)
