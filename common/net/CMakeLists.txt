atoll_library(net DEPS base node_protos)
