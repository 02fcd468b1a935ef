add_subdirectory(cost)
add_subdirectory(entailment)
add_subdirectory(physical)

atoll_library(planner DEPS expr planner_cost planner_entailment planner_physical sparql TEST_DEPS node_protos)
