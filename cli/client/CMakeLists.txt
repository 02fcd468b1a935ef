atoll_library(cli_client DEPS cli_server node)
