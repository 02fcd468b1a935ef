add_subdirectory(cost)
add_subdirectory(entailment)
add_subdirectory(physical)
add_subdirectory(spare)

atoll_library(planner DEPS expr planner_cost planner_entailment planner_physical sparql TEST_DEPS node_protos)
