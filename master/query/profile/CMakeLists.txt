atoll_library(query_profile DEPS planner run service)
