atoll_library(api_grpc DEPS service api_protos ${GRPC_REFLECTION})
