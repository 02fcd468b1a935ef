add_subdirectory(profile)

atoll_library(query DEPS cluster federation operators planner query_profile visibility)
