add_subdirectory(replicas)

atoll_library(cluster DEPS dictionary planner_cost replicas spare)
