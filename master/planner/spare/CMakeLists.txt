atoll_library(planner_spare DEPS plan spare)
