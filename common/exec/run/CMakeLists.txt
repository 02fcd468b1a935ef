atoll_library(run DEPS expr net plan)
