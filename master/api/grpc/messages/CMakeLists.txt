atoll_library(grpc_messages DEPS api_protos net service)
