add_subdirectory(tls)

atoll_library(net DEPS base node_protos tls)
