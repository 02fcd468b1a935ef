atoll_library(planner_physical DEPS partition plan)
