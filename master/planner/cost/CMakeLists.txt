atoll_library(planner_cost DEPS plan)
