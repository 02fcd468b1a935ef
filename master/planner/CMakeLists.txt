add_subdirectory(cost)
add_subdirectory(physical)

atoll_library(planner DEPS expr planner_cost planner_physical sparql TEST_DEPS node_protos)
