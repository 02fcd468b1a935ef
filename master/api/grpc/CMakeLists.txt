add_subdirectory(messages)

atoll_library(api_grpc DEPS api_guard api_port grpc_messages ${GRPC_REFLECTION})
