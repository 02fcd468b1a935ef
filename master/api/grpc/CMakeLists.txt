atoll_library(api_grpc DEPS api_guard api_port api_protos net ${GRPC_REFLECTION})
