atoll_library(cli_security DEPS api_grpc cli_options)
