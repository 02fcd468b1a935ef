atoll_library(replicas DEPS net partition service)
