atoll_library(query DEPS cluster federation operators planner)
