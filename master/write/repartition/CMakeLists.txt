atoll_library(repartition DEPS commit)
