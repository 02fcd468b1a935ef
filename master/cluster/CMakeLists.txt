atoll_library(cluster DEPS dictionary net partition planner_cost service)
