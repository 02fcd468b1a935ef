atoll_library(plan DEPS exec node_protos)
