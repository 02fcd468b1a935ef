atoll_library(planner_physical DEPS partition plan planner_spare)
